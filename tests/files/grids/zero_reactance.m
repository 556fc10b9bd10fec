function mpc = zero_reactance
% Branches 2 and 3 have no reactance, but branch 2 is out of service.
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0; 2 1 150 0 0];
mpc.gen = [1 0 0 0 0 1 100 1 200 0];
mpc.branch = [
	1	2	0	0.1	0	0	0	0	0	0	1;
	1	2	0	0	0	0	0	0	0	0	0;
	1	2	0.01	0	0	0	0	0	0	0	1;
];
mpc.gencost = [2 0 0 2 10 0];
