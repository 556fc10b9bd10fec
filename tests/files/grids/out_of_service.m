function mpc = out_of_service
% The triangle on buses 10, 25 and 400, among free units and short cuts that are all out of service.
% Bus 7 is isolated (type 4), which drops its load, its unit and its branch.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
	10	3	0	0	0	0	1	1	0	230	1	1.1	0.9;
	7	4	500	0	0	0	1	1	0	230	1	1.1	0.9;
	25	1	0	0	0	0	1	1	0	230	1	1.1	0.9;
	400	1	150	0	0	0	1	1	0	230	1	1.1	0.9;
];
mpc.gen = [
	400	0	0	0	0	1	100	0	200	0;
	10	999	0	0	0	1	100	1	200	0;
	7	0	0	0	0	1	100	1	200	0;
	400	0	0	0	0	1	100	-1	200	0;
	25	0	0	0	0	1	100	1	200	0;
];
mpc.branch = [
	10	400	0	0	0	0	0	0	0	0	0	-360	360;
	10	25	0	0.1	0	0	0	0	0	0	1	-360	360;
	7	400	0	0.1	0	0	0	0	0	0	1	-360	360;
	10	400	0	0.1	0	80	0	0	0	0	1	-360	360;
	25	400	0	0.1	0	0	0	0	0	0	1	-360	360;
];
mpc.gencost = [
	2	0	0	2	0	0;
	2	0	0	2	10	0;
	2	0	0	2	0	0;
	2	0	0	2	0	0;
	2	0	0	2	30	0;
];
