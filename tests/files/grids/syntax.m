% The triangle, in every spelling. This comment precedes the function ...
%{
mpc.baseMVA = 1;
%}
function grid = syntax()
grid.version = '2'; grid.baseMVA = 1d2
grid.bus = [  % a comment after the bracket ... which continues nothing
  1, 3, 0, 0, 0, 0, 1, 1, 0, 400/sqrt(3), 1, 1.1, .9   % a line's end closes the row
  2 1 5 - 5 0 0 0 1 1 -0 230 1 1.1 0.9;;

  3 1 (100 + 25*2) ... the row goes on
    0 0 0 1 1 0 230 1 1.1 0.9];
grid.bus_name = {
  'North ]; 100% ...';
  'O''Hara';
  "South }";
};
grid.gen = [1 0 0 Inf -Inf 1 100 1 2e2 0; 2 0 0 Inf -Inf 1 100 1 +200 0];
grid.branch = [
  1 2 0 1/10 0 Inf 0 0 0 0 1;
% 1 3 0 0.001 0 0 0 0 0 0 1;
  1 3 0 10^-1 0 80 0 0 1 0 1;
  2 3 0 0.1 0 0 0 0 0 0 1;
];
grid.gencost = [2 2; 0 0; 0 0; 2 2; 10 30; 0 0]';
end
