function mpc = negatives
% Bus 3 injects 20 MW and a shunt draws 10 MW. gen3 is a dispatchable load of 40 MW worth 50 $/MWh,
% and gen4 is fixed at 30 MW. The path through the capacitor has 0.2 - 0.1 pu, so it carries
% 80 MW out of bus 1 when branch 1 is full at 60 MW. gen1 gives 140 MW, and gen2 the other 10 MW:
% 1400 + 300 - 2000 $/h. Without the network gen1 gives all 150 MW.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
	1	3	0	0	0	0	1	1	0	230	1	1.1	0.9;
	2	1	150	0	10	0	1	1	0	230	1	1.1	0.9;
	3	1	-20	0	0	0	1	1	0	230	1	1.1	0.9;
];
mpc.gen = [
	1	0	0	0	0	1	100	1	200	0;
	2	0	0	0	0	1	100	1	200	0;
	2	0	0	0	0	1	100	1	0	-40;
	2	0	0	0	0	1	100	1	30	30;
];
mpc.branch = [
	1	2	0	0.1	0	60	0	0	0	0	1	-360	360;
	1	3	0	0.2	0	0	0	0	0	0	1	-360	360;
	3	2	0	-0.1	0	0	0	0	0	0	1	-360	360;
];
mpc.gencost = [
	2	0	0	2	10	0;
	2	0	0	2	30	0;
	2	0	0	2	50	0;
	2	0	0	2	0	0;
];
