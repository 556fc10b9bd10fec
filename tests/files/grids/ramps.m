function mpc = ramps
% gen1 repeats 0.5 MW/min in all three ramp columns, gen2 gives 20 MW in 10 minutes, gen3 15 MW in
% 30 minutes, and gen4 nothing. Pg is no initial output.
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
	1	3	150	0	0	0	1	1	0	230	1	1.1	0.9;
];
mpc.gen = [
	1	5	0	0	0	1	100	1	200	0	0	0	0	0	0	0	0.5	0.5	0.5	0	0	0	0	0	0;
	1	5	0	0	0	1	100	1	200	0	0	0	0	0	0	0	0	20	0	0	0	0	0	0	0;
	1	5	0	0	0	1	100	1	200	0	0	0	0	0	0	0	0	0	15	0	0	0	0	0	0;
	1	5	0	0	0	1	100	1	200	0	0	0	0	0	0	0	0	0	0	0	0	0	0	0	0;
];
mpc.branch = [
];
mpc.gencost = [
	2	0	0	2	10	0;
	2	0	0	2	30	0;
	2	0	0	2	40	0;
	2	0	0	2	50	0;
];
