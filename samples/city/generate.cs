#:property PublishAot=false

// Draws Riverton, a made-up city: a warped street grid with arterials, a river with few bridges, a ring motorway, and
// gravity-model trips that favour the centre. Run it in this folder with `dotnet run generate.cs`.
using System.Text;

const int Columns = 40, Rows = 30, ZoneSpacing = 3;
const double BlockKilometres = 0.42, TotalTrips = 118_000;

var random = new Random(7);
var places = new List<(double X, double Y)>();
var links = new List<(int From, int To, int Capacity, double Kilometres, int Speed, int Type)>();
var crossings = new Dictionary<(int Column, int Row), int>();

var cells = (from row in Enumerable.Range(0, Rows) from column in Enumerable.Range(0, Columns) where Radius(column, row) < 1.08 select (Column: column, Row: row)).ToList();
var zoneCells = cells.Where(cell => cell.Column % ZoneSpacing == 1 && cell.Row % ZoneSpacing == 1 && Radius(cell.Column, cell.Row) < 1).ToList();
foreach ((int column, int row) in zoneCells)
    AddNode(column + 0.45, row + 0.3);
foreach ((int column, int row) in cells)
    crossings[(column, row)] = AddNode(column + (0.3 * (random.NextDouble() - 0.5)), row + (0.3 * (random.NextDouble() - 0.5)));

foreach ((int column, int row) in cells)
{
    AddStreet((column, row), (column + 1, row), isArterial: row % 5 == 2);
    AddStreet((column, row), (column, row + 1), isArterial: column % 5 == 2);
}

for (int zone = 0; zone < zoneCells.Count; zone++)
{
    (int column, int row) = zoneCells[zone];
    AddRoad(zone + 1, crossings[(column, row)], capacity: 9000, speed: 25, type: 4);
    AddRoad(zone + 1, crossings[(column + 1, row)], capacity: 9000, speed: 25, type: 4);
}

const int RingNodes = 48;
int firstRingNode = places.Count + 1;
for (int i = 0; i < RingNodes; i++)
{
    double angle = 2 * Math.PI * i / RingNodes, column = 19.5 + (14 * Math.Cos(angle)), row = 14.5 + (10.5 * Math.Sin(angle));
    int node = AddNode(column, row);
    if (i % 3 == 0)
        AddRoad(node, crossings[((int)Math.Round(column), (int)Math.Round(row))], capacity: 2400, speed: 45, type: 2);
}

for (int i = 0; i < RingNodes; i++)
    AddRoad(firstRingNode + i, firstRingNode + ((i + 1) % RingNodes), capacity: 4000, speed: 100, type: 1);

var network = new StringBuilder($"<NUMBER OF ZONES> {zoneCells.Count}\n<NUMBER OF NODES> {places.Count}\n");
network.Append($"<FIRST THRU NODE> {zoneCells.Count + 1}\n<NUMBER OF LINKS> {links.Count}\n<END OF METADATA>\n\n");
network.Append("~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\tb\tpower\tspeed\ttoll\tlink_type\t;\n");
foreach ((int from, int to, int capacity, double length, int speed, int type) in links)
    network.Append($"\t{from}\t{to}\t{capacity}\t{length:F3}\t{60 * length / speed:F3}\t0.15\t4\t{speed}\t0\t{type}\t;\n");
File.WriteAllText("riverton_net.tntp", network.ToString());
File.WriteAllLines("riverton_node.tntp", places.Select((place, i) => $"{i + 1}\t{place.X:F3}\t{place.Y:F3}\t;").Prepend("node\tX\tY\t;"));

double[] homes = [.. zoneCells.Select(_ => 0.5 + random.NextDouble())];
double[] jobs = [.. zoneCells.Select(cell => (0.3 + random.NextDouble()) * (1 + (5 * Math.Exp(-8 * Math.Pow(Radius(cell.Column, cell.Row), 2)))))];
int[] zones = [.. Enumerable.Range(1, zoneCells.Count)];
double pull = zones.Sum(origin => zones.Sum(destination => Pull(origin, destination)));
var trips = new StringBuilder($"<NUMBER OF ZONES> {zones.Length}\n<TOTAL OD FLOW> ");
trips.Append($"{zones.Sum(origin => zones.Sum(destination => Trips(origin, destination))):F1}\n<END OF METADATA>\n");
foreach (int origin in zones)
{
    trips.Append($"\nOrigin {origin}\n");
    foreach (int[] line in zones.Where(destination => Trips(origin, destination) > 0).Chunk(10))
        trips.AppendJoin(' ', line.Select(destination => $"{destination} : {Trips(origin, destination)};")).Append('\n');
}

File.WriteAllText("riverton_trips.tntp", trips.ToString());

static double Radius(double column, double row) => double.Hypot((column - 19.5) / 19.5, (row - 14.5) / 14.5);

static bool IsNorthOfRiver((int Column, int Row) cell) => cell.Row > 12.5 + (3 * Math.Sin(cell.Column / 6.0));

double Distance(int a, int b) => double.Hypot(places[a - 1].X - places[b - 1].X, places[a - 1].Y - places[b - 1].Y);

double Pull(int origin, int destination) =>
    origin == destination ? 0 : homes[origin - 1] * jobs[destination - 1] * Math.Exp(-0.16 * Distance(origin, destination));

double Trips(int origin, int destination) => Math.Round(TotalTrips * Pull(origin, destination) / pull, 1);

int AddNode(double column, double row)
{
    places.Add((BlockKilometres * (column + (1.3 * Math.Sin(row / 5))), BlockKilometres * (row + Math.Sin(column / 7))));
    return places.Count;
}

void AddRoad(int a, int b, int capacity, int speed, int type)
{
    links.Add((a, b, capacity, Distance(a, b), speed, type));
    links.Add((b, a, capacity, Distance(a, b), speed, type));
}

void AddStreet((int Column, int Row) a, (int Column, int Row) b, bool isArterial)
{
    bool isBridge = IsNorthOfRiver(a) != IsNorthOfRiver(b);
    if (crossings.TryGetValue(b, out int other) && (isArterial || (!isBridge && random.NextDouble() > 0.06)))
        AddRoad(crossings[a], other, isArterial ? (isBridge ? 2400 : 1700) : 550, isArterial ? 55 : 32, isArterial ? 2 : 3);
}
