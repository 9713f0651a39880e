using ViRealtime.Memory;

namespace ViRealtime.Markets.Grids;

/// <summary>Finds the obstacles that show without solving: those of one unit, one store, one limit or one island.</summary>
internal sealed class DataObstacles(BufferPool pool, GridProgram program)
{
    // A quantity that is missed by no more than this fraction is missed only by rounding.
    private const double Rounding = 1e-12;

    private readonly MarketData _data = program.Data;
    private readonly MarketPlaces _places = program.Data.Places;
    private readonly MarketLayout _layout = program.Data.Layout;
    private readonly Islands _islands = new(pool, program.Data);

    // By an island's first zone.
    private readonly Buffer<Balance> _balances = pool.Rent<Balance>(program.Data.Layout.Zones);

    public Obstacle? Find()
    {
        Obstacle? found = null;
        for (int output = 0; output < _layout.Units && found is null; output++)
            found = OfRamps(output);
        for (int store = 0; store < _layout.Stores && found is null; store++)
            found = OfStore(store);
        _islands.Find(byAngles: false);
        for (int period = 0; period < _layout.Periods && found is null; period++)
            found = OfLimits(period) ?? OfIslands(period);
        return found;
    }

    private static bool Exceeds(double least, double most) => least > most + (Rounding * (Math.Abs(least) + Math.Abs(most)));

    // Follows the range of outputs that the unit can reach.
    private Obstacle? OfRamps(int output)
    {
        (double least, double most) = ProgramNumbers.FirstReach(_data, output);
        for (int period = 0; period < _layout.Periods; period++)
        {
            least = Math.Max(least, _data.Column(_places.Lower, period)[output]);
            most = Math.Min(most, _data.Column(_places.Upper, period)[output]);
            if (Exceeds(least, most))
                return new Obstacle(ObstacleKind.Ramp, _layout.UnitAt[output]) { Period = period };
            least -= _data.Column(_places.RampDown)[output];
            most += _data.Column(_places.RampUp)[output];
        }

        return null;
    }

    private Obstacle? OfStore(int store)
    {
        double initial = _data.Column(_places.StoreInitial)[store], energy = _data.Column(_places.StoreEnergy)[store];
        double moved = _data.Column(_places.StorePower)[store] * _data.PeriodHours;
        if (Exceeds(initial - moved, energy))
            return new Obstacle(ObstacleKind.StoreLevel, store);
        double highest = Math.Min(energy, initial + (_layout.Periods * moved * _data.Column(_places.StoreEfficiency)[store]));
        bool fallsShort = Exceeds(ProgramNumbers.FinalLevel(_data, store), highest);
        return fallsShort ? new Obstacle(ObstacleKind.StoreLevel, store) { Period = _layout.Periods - 1 } : null;
    }

    private Obstacle? OfLimits(int period)
    {
        Span<double> lower = _data.Column(_places.Lower, period), upper = _data.Column(_places.Upper, period);
        for (int limit = 0; limit < _layout.Limits; limit++)
        {
            Span<double> weights = _data.Weights(limit);
            double least = 0;
            for (int unknown = 0; unknown < _layout.FirstLimit; unknown++)
                least += weights[unknown] == 0 ? 0 : weights[unknown] * (weights[unknown] > 0 ? lower[unknown] : upper[unknown]);
            if (Exceeds(least, _data.Cap(limit, period)))
                return new Obstacle(ObstacleKind.LimitBelowMustRun, limit) { Period = period };
        }

        return null;
    }

    private Obstacle? OfIslands(int period)
    {
        AddUpBalances(period);
        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            Balance balance = _balances[zone];
            if (Exceeds(balance.Load, balance.MostSupply))
                return new Obstacle(ObstacleKind.Shortfall, HeaviestLoadOf(zone, period)) { Period = period };
            if (Exceeds(balance.LeastSupply, balance.Load))
                return new Obstacle(ObstacleKind.Surplus, zone) { Period = period };
        }

        return null;
    }

    private void AddUpBalances(int period)
    {
        _balances.Span.Clear();
        for (int zone = 0; zone < _layout.Zones; zone++)
        {
            bool isFixed = _layout.Curves[zone] == Curve.Fixed;
            bool mayShed = isFixed && double.IsFinite(_data.PriceCap), mayAbsorb = !isFixed || double.IsFinite(_data.PriceFloor);
            _balances[_islands[zone]].Load += LoadOf(zone, period);
            AddSupply(zone, mayAbsorb ? double.NegativeInfinity : 0, mayShed ? double.PositiveInfinity : 0);
        }

        Span<double> lower = _data.Column(_places.Lower, period), upper = _data.Column(_places.Upper, period);
        for (int output = 0; output < _layout.Units; output++)
            AddSupply(_layout.Groups[_layout.GroupOf[output]].Zone, lower[output], upper[output]);
        Span<double> power = _data.Column(_places.StorePower);
        for (int store = 0; store < _layout.Stores; store++)
            AddSupply(_layout.StoreAt[store].Zone, -power[store], power[store]);
    }

    private void AddSupply(int zone, double least, double most)
    {
        _balances[_islands[zone]].LeastSupply += least;
        _balances[_islands[zone]].MostSupply += most;
    }

    private double LoadOf(int zone, int period) => _layout.Curves[zone] == Curve.Fixed ? _data.Demand(zone, period).First : 0;

    private int HeaviestLoadOf(int island, int period)
    {
        int heaviest = island;
        for (int zone = island; zone < _layout.Zones; zone++)
        {
            if (_islands[zone] == island && LoadOf(zone, period) > LoadOf(heaviest, period))
                heaviest = zone;
        }

        return heaviest;
    }

    private record struct Balance(double Load, double LeastSupply, double MostSupply);
}
