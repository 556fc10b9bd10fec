function mpc = one_zero_angle
% A single 0 is a limit: no power may flow from bus 1 to bus 2.
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0; 2 1 150 0 0];
mpc.gen = [1 0 0 0 0 1 100 1 200 0; 2 0 0 0 0 1 100 1 200 0];
mpc.branch = [2 1 0 0.1 0 0 0 0 0 0 1 0 30];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];
