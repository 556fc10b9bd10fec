function mpc = transformer
% Branch 1 is full at 0.06 rad. Branch 2 then carries 100 * (0.06 + 1 degree) / (0.1 * 2) MW for
% MATPOWER, and 100 * 0.06 * 0.1 / (0.05^2 + 0.1^2) = 48 MW for PowerModels.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
	1	3	0	0	0	0	1	1	0	230	1	1.1	0.9;
	2	1	150	0	0	0	1	1	0	230	1	1.1	0.9;
];
mpc.gen = [
	1	0	0	0	0	1	100	1	200	0;
	2	0	0	0	0	1	100	1	200	0;
];
mpc.branch = [
	1	2	0	0.1	0	60	0	0	0	0	1	-360	360;
	1	2	0.05	0.1	0	0	0	0	2	-1	1	-360	360;
];
mpc.gencost = [
	2	0	0	2	10	0;
	2	0	0	2	30	0;
];
