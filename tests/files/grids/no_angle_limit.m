function mpc = no_angle_limit
% Angle limits of 0 and 0 mean none to MATPOWER, and 60 degrees (104.72 MW) to PowerModels.
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0; 2 1 150 0 0];
mpc.gen = [1 0 0 0 0 1 100 1 200 0; 2 0 0 0 0 1 100 1 200 0];
mpc.branch = [1 2 0 1 0 0 0 0 0 0 1 0 0];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];
