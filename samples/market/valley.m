function mpc = valley
%VALLEY  A made-up grid of six buses. Hydro and wind in the hills (area 1) supply a town and its port (area 2) over two lines.

mpc.version = '2';
mpc.baseMVA = 100;

%	bus_i	type	Pd	Qd	Gs	Bs	area	Vm	Va	baseKV	zone	Vmax	Vmin
mpc.bus = [
	1	3	0	0	0	0	1	1	0	220	1	1.1	0.9;
	2	2	40	10	0	0	1	1	0	220	1	1.1	0.9;
	3	1	90	25	0	0	1	1	0	220	1	1.1	0.9;
	4	2	320	90	0	0	2	1	0	220	1	1.1	0.9;
	5	1	180	50	0	0	2	1	0	220	1	1.1	0.9;
	6	2	120	35	0	0	2	1	0	220	1	1.1	0.9;
];

%	bus	Pg	Qg	Qmax	Qmin	Vg	mBase	status	Pmax	Pmin
mpc.gen = [
	1	0	0	200	-200	1	100	1	450	0;
	2	0	0	50	-50	1	100	1	150	0;
	4	0	0	150	-150	1	100	1	260	0;
	6	0	0	150	-150	1	100	1	300	0;
	6	0	0	60	-60	1	100	1	140	0;
];

%	fbus	tbus	r	x	b	rateA	rateB	rateC	ratio	angle	status	angmin	angmax
mpc.branch = [
	1	2	0.004	0.04	0	300	0	0	0	0	1	-360	360;
	1	3	0.005	0.05	0	400	0	0	0	0	1	-360	360;
	2	3	0.006	0.06	0	250	0	0	0	0	1	-360	360;
	2	4	0.009	0.09	0	160	0	0	0	0	1	-360	360;
	3	5	0.011	0.11	0	220	0	0	0	0	1	-360	360;
	4	5	0.003	0.03	0	250	0	0	0	0	1	-360	360;
	4	6	0.005	0.05	0	250	0	0	0	0	1	-360	360;
	5	6	0.004	0.04	0	250	0	0	0	0	1	-360	360;
];

%	model	startup	shutdown	n	c2	c1	c0
mpc.gencost = [
	2	0	0	3	0.015	12	0;
	2	0	0	3	0	1	0;
	2	0	0	3	0.03	42	300;
	2	0	0	3	0.025	36	400;
	2	0	0	3	0.05	85	100;
];
