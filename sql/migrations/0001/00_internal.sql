create schema internal;
