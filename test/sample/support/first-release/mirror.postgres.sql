-- pg_dump of a database that commit caa741e wrote, with five products saved and three mirrored. Never edit this file.
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.checkpoints (
    source_id text NOT NULL,
    version bigint NOT NULL
);
CREATE TABLE public.migrations (
    name text NOT NULL
);
CREATE TABLE public.products (
    id text NOT NULL,
    name text NOT NULL,
    price_cents bigint NOT NULL,
    version bigint NOT NULL
);
CREATE TABLE public.storage (
    id text NOT NULL,
    version bigint NOT NULL
);
INSERT INTO public.checkpoints VALUES ('d7d657b8-5c22-461b-a4c4-22eeb108b669', 1798121905947000);
INSERT INTO public.migrations VALUES ('001-initial');
INSERT INTO public.products VALUES ('p0', 'Product p0', 100, 1798121905660000);
INSERT INTO public.products VALUES ('p1', 'Product p1', 100, 1798121905831000);
INSERT INTO public.products VALUES ('p2', 'Product p2', 100, 1798121905947000);
INSERT INTO public.storage VALUES ('1a5230fb-5a16-45bd-9145-321b44fb7081', 1798121905947000);
ALTER TABLE ONLY public.checkpoints
    ADD CONSTRAINT checkpoints_pkey PRIMARY KEY (source_id);
ALTER TABLE ONLY public.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.products
    ADD CONSTRAINT products_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.storage
    ADD CONSTRAINT storage_pkey PRIMARY KEY (id);
CREATE INDEX products_version ON public.products USING btree (version);
