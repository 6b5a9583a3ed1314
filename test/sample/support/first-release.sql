-- A SQLite database as the first release left it. Every later release must open it: never edit this file.
create table "migrations" ("name" text not null primary key);
create table "products" ("id" text not null primary key, "name" text not null, "price_cents" bigint not null, "version" bigint not null);
create index "products_version" on "products" ("version");
create table "storage" ("id" text not null primary key, "version" bigint not null);
create table "checkpoints" ("source_id" text not null primary key, "version" bigint not null);

insert into "migrations" values ('001-initial');
insert into "storage" values ('6f1d3c0e-5b7a-4c39-9a52-0d8e2f41b7c6', 1700000000000000);
insert into "products" values ('kettle', 'Kettle', 3900, 1700000000000000);
