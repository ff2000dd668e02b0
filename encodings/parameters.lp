% The admissible parametrisations.
%
% parameter(P,Max)     P is k(Component,Context), with the levels 0..Max
% ordered(P,Q)         a sign keeps P at or below Q
% neighbours(I,P,Q)    P and Q differ in the regulator of the observable influence I alone
% within(P,Low,High)   the bounds from which the reduction started

#defined parameter/2. #defined ordered/2. #defined neighbours/3. #defined within/3.

% A level is the set of the thresholds that it reaches.
{ at_least(P,1..Max) } :- parameter(P,Max).
:- at_least(P,L), L > 1, not at_least(P,L-1).

% Signs
:- ordered(P,Q), at_least(P,L), not at_least(Q,L).

% Observability
observed(I) :- neighbours(I,P,Q), at_least(P,L), not at_least(Q,L).
observed(I) :- neighbours(I,P,Q), at_least(Q,L), not at_least(P,L).
:- neighbours(I,_,_), not observed(I).

% Bounds
:- within(P,Low,_), Low > 0, not at_least(P,Low).
:- within(P,_,High), at_least(P,High+1).

#show at_least/2.
