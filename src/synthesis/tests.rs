mod engines;
mod studies;
