% When a condition holds. A condition has no negation, and is a number or one of
%   high(V,L), low(V,L)        component V is at level L or above; is below
%   k_high(P,L), k_low(P,L)    the same of parameter P
%   f_high(E), f_low(E)        entry E of an unknown function is true; is false
%
% all(C), any(C)   condition C is a conjunction; a disjunction
% part(C,D)        D is one of its parts
% asked(C,Q,T)     it matters whether C holds at time T of trace Q
% required(C)      C is about parameters alone, and must hold

#defined all/1. #defined any/1. #defined part/2. #defined required/1.

asked(D,Q,T) :- asked(C,Q,T), part(C,D).

holds(C,Q,T) :- asked(C,Q,T), all(C), holds(D,Q,T) : part(C,D).
% In one rule, this would have the grounder try every asked condition against each new `holds`.
suffices(D,C,Q,T) :- asked(C,Q,T), any(C), part(C,D).
holds(C,Q,T) :- suffices(D,C,Q,T), holds(D,Q,T).

holds(high(V,L),Q,T) :- asked(high(V,L),Q,T), above(V,L,Q,T).
holds(low(V,L),Q,T) :- asked(low(V,L),Q,T), not above(V,L,Q,T).
holds(k_high(P,L),Q,T) :- asked(k_high(P,L),Q,T), at_least(P,L).
holds(k_low(P,L),Q,T) :- asked(k_low(P,L),Q,T), not at_least(P,L).

% The unknown functions are free.
{ entry(E) } :- asked(f_high(E),_,_).
{ entry(E) } :- asked(f_low(E),_,_).
holds(f_high(E),Q,T) :- asked(f_high(E),Q,T), entry(E).
holds(f_low(E),Q,T) :- asked(f_low(E),Q,T), not entry(E).

% Requirements belong to no trace.
asked(C,none,0) :- required(C).
:- required(C), not holds(C,none,0).
