% One trace for each search Q, over the moves that the reduction kept.
%
% depth(Q,D)                        the trace has at most D steps
% start(Q,V,Low,High)               component V starts at a level from Low to High
% at_start(Q,C)                     condition C holds in the first state
% move(Q,M,V,From,To,C,Earliest)    move M is enabled when C holds, and not before time Earliest
% waypoint(Q,I,C)                       the trace meets C as its I-th waypoint, counted from 1
% entangled(Q,M,N)                  the moves M and N < M cannot change places

#defined depth/2. #defined start/4. #defined at_start/2. #defined move/7. #defined waypoint/3.
#defined entangled/3.

time(Q,0..D) :- depth(Q,D).

% The first state. above(V,L,Q,T) says that V is at level L or above.
above(V,1..Low,Q,0) :- start(Q,V,Low,_).
{ above(V,Low+1..High,Q,0) } :- start(Q,V,Low,High).
:- above(V,L,Q,0), L > 1, not above(V,L-1,Q,0).
asked(C,Q,0) :- at_start(Q,C).
:- at_start(Q,C), not holds(C,Q,0).

% One step at a time, until the trace has arrived
possible(M,Q,T) :- move(Q,M,_,_,_,_,Earliest), depth(Q,D), T = Earliest..D-1.
1 { take(M,Q,T) : possible(M,Q,T) } 1 :- time(Q,T), time(Q,T+1), not arrived(Q,T).

% A step starts from the component's level, and is enabled.
:- take(M,Q,T), move(Q,M,V,From,_,_,_), From > 0, not above(V,From,Q,T).
:- take(M,Q,T), move(Q,M,V,From,_,_,_), above(V,From+1,Q,T).
asked(C,Q,T) :- possible(M,Q,T), move(Q,M,_,_,_,C,_).
:- take(M,Q,T), move(Q,M,_,_,_,C,_), not holds(C,Q,T).

% Its effect
above(V,To,Q,T+1) :- take(M,Q,T), move(Q,M,V,To-1,To,_,_).
falls(V,From,Q,T) :- take(M,Q,T), move(Q,M,V,From,From-1,_,_).
above(V,L,Q,T+1) :- above(V,L,Q,T), time(Q,T+1), not falls(V,L,Q,T).

% The waypoints, in order
asked(C,Q,T) :- waypoint(Q,_,C), time(Q,T).
met(0,Q,T) :- time(Q,T).
met(I,Q,T) :- met(I-1,Q,T), waypoint(Q,I,C), holds(C,Q,T).
met(I,Q,T+1) :- met(I,Q,T), time(Q,T+1).
arrived(Q,T) :- met(I,Q,T), not waypoint(Q,I+1,_).
:- depth(Q,D), not arrived(Q,D).

% Redundant: two steps in a row that can change places stand in the order of their moves.
taken_below(M+1,Q,T) :- take(M,Q,T).
taken_below(M+1,Q,T) :- taken_below(M,Q,T), move(Q,M,_,_,_,_,_).
:- take(M,Q,T), taken_below(M,Q,T+1), not take(N,Q,T+1) : entangled(Q,M,N).
