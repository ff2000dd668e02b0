mod insight;
mod traces;
