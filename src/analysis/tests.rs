mod estimates;
mod insight;
mod long_run;
mod noisy;
mod traces;
mod uncounted;
mod unfolding;
