BEGIN TRANSACTION;
CREATE TABLE adoption (
	id INTEGER NOT NULL, plan_id INTEGER NOT NULL, adopted_at DATETIME NOT NULL, adopted_by VARCHAR NOT NULL, undone_at DATETIME, undone_by VARCHAR NOT NULL, CONSTRAINT pk_adoption PRIMARY KEY (id), CONSTRAINT fk_adoption_plan_id FOREIGN KEY(plan_id) REFERENCES "plan" (id)
);
INSERT INTO "adoption" VALUES(1,1,'2026-03-09 12:00:00.000000','1','2026-03-09 12:00:00.000000','1');
CREATE TABLE agreed_reference (
	subject VARCHAR NOT NULL, ibge INTEGER NOT NULL, centre_ibge INTEGER NOT NULL, CONSTRAINT pk_agreed_reference PRIMARY KEY (subject, ibge, centre_ibge)
);
INSERT INTO "agreed_reference" VALUES('1',1100015,1100015);
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0001');
CREATE TABLE attempt (
	id INTEGER NOT NULL, referral_id INTEGER NOT NULL, walk INTEGER NOT NULL, position INTEGER NOT NULL, ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, pool VARCHAR NOT NULL, tier VARCHAR NOT NULL, km FLOAT NOT NULL, estimated BOOLEAN NOT NULL, by_phone BOOLEAN NOT NULL, opened_at DATETIME NOT NULL, remind_at DATETIME, deadline DATETIME NOT NULL, outcome VARCHAR, closed_at DATETIME, answered_by VARCHAR, recorded_by_id INTEGER, phoned BOOLEAN NOT NULL, reason VARCHAR NOT NULL, note VARCHAR NOT NULL, free_slots INTEGER, CONSTRAINT pk_attempt PRIMARY KEY (id), CONSTRAINT ck_attempt_known_outcome CHECK (outcome IN ('confirmed', 'refused', 'expired', 'full', 'skipped', 'withdrawn')), CONSTRAINT ck_attempt_known_tier CHECK (tier IN ('own', 'micro', 'region', 'macro', 'other')), CONSTRAINT fk_attempt_recorded_by_id FOREIGN KEY(recorded_by_id) REFERENCES person (id), CONSTRAINT fk_attempt_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "attempt" VALUES(1,1,1,0,4316907,'2244306','all','region',50.0,0,0,'2026-03-09 12:00:00.000000','2026-03-09 16:30:00.000000','2026-03-10 12:00:00.000000',NULL,NULL,NULL,NULL,0,'','',NULL);
INSERT INTO "attempt" VALUES(2,2,1,0,4316907,'2244306','all','region',50.0,0,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','refused','2026-03-09 12:00:00.000000','Hospital',3,0,'not-eligible','usa cadeira de rodas',100);
INSERT INTO "attempt" VALUES(3,3,1,0,4316907,'2244306','all','region',50.0,0,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','refused','2026-03-09 12:00:00.000000','Hospital',3,0,'not-eligible','usa cadeira de rodas',97);
INSERT INTO "attempt" VALUES(4,4,1,0,4316907,'2244306','all','region',50.0,0,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','withdrawn','2026-03-09 12:00:00.000000',NULL,1,0,'','',NULL);
INSERT INTO "attempt" VALUES(5,5,1,0,4316907,'2244306','all','region',50.0,0,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','confirmed','2026-03-09 12:00:00.000000','Hospital',3,0,'','usa cadeira de rodas',NULL);
INSERT INTO "attempt" VALUES(6,6,1,0,4316907,'2244306','all','region',50.0,0,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','confirmed','2026-03-09 12:00:00.000000','Hospital',3,0,'','usa cadeira de rodas',NULL);
INSERT INTO "attempt" VALUES(7,7,1,0,4316907,'2244306','all','region',50.0,0,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','confirmed','2026-03-09 12:00:00.000000','Hospital',3,0,'','usa cadeira de rodas',NULL);
INSERT INTO "attempt" VALUES(8,8,1,0,4316907,'2244306','all','region',50.0,0,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','confirmed','2026-03-09 12:00:00.000000','Hospital',3,0,'','usa cadeira de rodas',NULL);
INSERT INTO "attempt" VALUES(9,2,1,1,4314902,'','all','other',2.62454032564638225729e+02,1,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','refused','2026-03-09 12:00:00.000000','Capital',4,0,'no-slots','',NULL);
INSERT INTO "attempt" VALUES(10,3,1,1,4314902,'','all','other',2.62454032564638225729e+02,1,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','refused','2026-03-09 12:00:00.000000','Capital',4,0,'no-slots','',NULL);
CREATE TABLE booking (
	id INTEGER NOT NULL, referral_id INTEGER NOT NULL, ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, pool VARCHAR NOT NULL, day DATE NOT NULL, CONSTRAINT pk_booking PRIMARY KEY (id), CONSTRAINT fk_booking_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "booking" VALUES(1,5,4316907,'2244306','all','2026-03-12');
INSERT INTO "booking" VALUES(2,6,4316907,'2244306','all','2026-03-12');
INSERT INTO "booking" VALUES(3,7,4316907,'2244306','all','2026-03-12');
CREATE TABLE boundary (
	ibge INTEGER NOT NULL, polygons VARCHAR NOT NULL, CONSTRAINT pk_boundary PRIMARY KEY (ibge)
);
INSERT INTO "boundary" VALUES(1100015,'1');
CREATE TABLE chat (
	address VARCHAR NOT NULL, person_id INTEGER, group_scope VARCHAR, unreachable_at DATETIME, CONSTRAINT pk_chat PRIMARY KEY (address), CONSTRAINT fk_chat_person_id FOREIGN KEY(person_id) REFERENCES person (id)
);
INSERT INTO "chat" VALUES('web:clerk',1,NULL,NULL);
INSERT INTO "chat" VALUES('web:neighbour',2,NULL,NULL);
INSERT INTO "chat" VALUES('web:hospital',3,NULL,NULL);
INSERT INTO "chat" VALUES('web:capital',4,NULL,NULL);
INSERT INTO "chat" VALUES('web:regulator',5,NULL,NULL);
INSERT INTO "chat" VALUES('web:admin',6,NULL,NULL);
CREATE TABLE closure (
	ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, last_day DATE NOT NULL, declared_by VARCHAR NOT NULL, declared_at DATETIME NOT NULL, CONSTRAINT pk_closure PRIMARY KEY (ibge, cnes)
);
INSERT INTO "closure" VALUES(1100015,'1','2026-03-09','1','2026-03-09 12:00:00.000000');
CREATE TABLE console_job (
	id INTEGER NOT NULL, kind VARCHAR NOT NULL, request JSON NOT NULL, person_id INTEGER NOT NULL, asked_at DATETIME NOT NULL, state VARCHAR NOT NULL, holder VARCHAR NOT NULL, held_until DATETIME, tries INTEGER NOT NULL, share FLOAT, result JSON NOT NULL, error VARCHAR NOT NULL, ended_at DATETIME, CONSTRAINT pk_console_job PRIMARY KEY (id), CONSTRAINT ck_console_job_known_state CHECK (state IN ('queued', 'running', 'done', 'failed', 'cancelled')), CONSTRAINT fk_console_job_person_id FOREIGN KEY(person_id) REFERENCES person (id)
);
INSERT INTO "console_job" VALUES(1,'1','{"a\u00e7\u00e3o": [1, null, 0.1]}',6,'2026-03-09 12:00:00.000000','queued','1','2026-03-09 12:00:00.000000',1,0.1,'{"a\u00e7\u00e3o": [1, null, 0.1]}','1','2026-03-09 12:00:00.000000');
CREATE TABLE console_session (
	token_hash VARCHAR NOT NULL, person_id INTEGER NOT NULL, started_at DATETIME NOT NULL, seen_at DATETIME NOT NULL, CONSTRAINT pk_console_session PRIMARY KEY (token_hash), CONSTRAINT fk_console_session_person_id FOREIGN KEY(person_id) REFERENCES person (id)
);
INSERT INTO "console_session" VALUES('1',6,'2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000');
CREATE TABLE demand (
	subject VARCHAR NOT NULL, ibge INTEGER NOT NULL, count FLOAT NOT NULL, modelled BOOLEAN NOT NULL, CONSTRAINT pk_demand PRIMARY KEY (subject, ibge)
);
INSERT INTO "demand" VALUES('1',1100015,0.1,0);
CREATE TABLE deployment (
	id INTEGER NOT NULL, started_at DATETIME NOT NULL, network_version INTEGER NOT NULL, key_fingerprint VARCHAR NOT NULL, telegram_username VARCHAR NOT NULL, simulated BOOLEAN NOT NULL, CONSTRAINT pk_deployment PRIMARY KEY (id), CONSTRAINT ck_deployment_single_row CHECK (id = 1)
);
INSERT INTO "deployment" VALUES(1,'2026-03-09 12:00:00.000000',1,'ERiu_bCceow9sKXXifDkkQ','',0);
CREATE TABLE dialog_state (
	chat VARCHAR NOT NULL, person_id INTEGER NOT NULL, step VARCHAR NOT NULL, data JSON NOT NULL, updated_at DATETIME NOT NULL, CONSTRAINT pk_dialog_state PRIMARY KEY (chat, person_id), CONSTRAINT fk_dialog_state_person_id FOREIGN KEY(person_id) REFERENCES person (id)
);
INSERT INTO "dialog_state" VALUES('1',6,'1','{"a\u00e7\u00e3o": [1, null, 0.1]}','2026-03-09 12:00:00.000000');
CREATE TABLE distance (
	from_ibge INTEGER NOT NULL, to_ibge INTEGER NOT NULL, km FLOAT NOT NULL, minutes FLOAT, estimated BOOLEAN NOT NULL, CONSTRAINT pk_distance PRIMARY KEY (from_ibge, to_ibge), CONSTRAINT ck_distance_not_negative CHECK (km >= 0)
);
INSERT INTO "distance" VALUES(4300109,4316907,50.0,NULL,0);
INSERT INTO "distance" VALUES(4315503,4316907,49.4,NULL,0);
CREATE TABLE event (
	id INTEGER NOT NULL, referral_id INTEGER NOT NULL, attempt_id INTEGER, kind VARCHAR NOT NULL, at DATETIME NOT NULL, actor VARCHAR NOT NULL, actor_id INTEGER, detail VARCHAR NOT NULL, note VARCHAR NOT NULL, CONSTRAINT pk_event PRIMARY KEY (id), CONSTRAINT fk_event_actor_id FOREIGN KEY(actor_id) REFERENCES person (id), CONSTRAINT fk_event_attempt_id FOREIGN KEY(attempt_id) REFERENCES attempt (id), CONSTRAINT fk_event_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "event" VALUES(1,1,NULL,'opened','2026-03-09 12:00:00.000000','Clerk',1,'','');
INSERT INTO "event" VALUES(2,1,1,'asked','2026-03-09 12:00:00.000000','',NULL,'','');
INSERT INTO "event" VALUES(3,2,NULL,'opened','2026-03-09 12:00:00.000000','Clerk',1,'','');
INSERT INTO "event" VALUES(4,2,2,'asked','2026-03-09 12:00:00.000000','',NULL,'','');
INSERT INTO "event" VALUES(5,3,NULL,'opened','2026-03-09 12:00:00.000000','Clerk',1,'','');
INSERT INTO "event" VALUES(6,3,3,'asked','2026-03-09 12:00:00.000000','',NULL,'','');
INSERT INTO "event" VALUES(7,4,NULL,'opened','2026-03-09 12:00:00.000000','Clerk',1,'','');
INSERT INTO "event" VALUES(8,4,4,'asked','2026-03-09 12:00:00.000000','',NULL,'','');
INSERT INTO "event" VALUES(9,5,NULL,'opened','2026-03-09 12:00:00.000000','Clerk',1,'','');
INSERT INTO "event" VALUES(10,5,5,'asked','2026-03-09 12:00:00.000000','',NULL,'','');
INSERT INTO "event" VALUES(11,6,NULL,'opened','2026-03-09 12:00:00.000000','Clerk',1,'','');
INSERT INTO "event" VALUES(12,6,6,'asked','2026-03-09 12:00:00.000000','',NULL,'','');
INSERT INTO "event" VALUES(13,7,NULL,'opened','2026-03-09 12:00:00.000000','Clerk',1,'','');
INSERT INTO "event" VALUES(14,7,7,'asked','2026-03-09 12:00:00.000000','',NULL,'','');
INSERT INTO "event" VALUES(15,8,NULL,'opened','2026-03-09 12:00:00.000000','Clerk',1,'','');
INSERT INTO "event" VALUES(16,8,8,'asked','2026-03-09 12:00:00.000000','',NULL,'','');
INSERT INTO "event" VALUES(17,2,2,'answered','2026-03-09 12:00:00.000000','Hospital',3,'refused','usa cadeira de rodas');
INSERT INTO "event" VALUES(18,2,9,'asked','2026-03-09 12:00:00.000000','',NULL,'','');
INSERT INTO "event" VALUES(19,2,9,'answered','2026-03-09 12:00:00.000000','Capital',4,'refused','');
INSERT INTO "event" VALUES(20,2,NULL,'exhausted','2026-03-09 12:00:00.000000','',NULL,'','');
INSERT INTO "event" VALUES(21,4,4,'answered','2026-03-09 12:00:00.000000','Clerk',1,'withdrawn','');
INSERT INTO "event" VALUES(22,4,NULL,'escalated','2026-03-09 12:00:00.000000','Clerk',1,'','usa cadeira de rodas');
INSERT INTO "event" VALUES(23,5,5,'answered','2026-03-09 12:00:00.000000','Hospital',3,'confirmed','usa cadeira de rodas');
INSERT INTO "event" VALUES(24,5,5,'scheduled','2026-03-09 12:00:00.000000','Hospital',3,'2026-03-12 0930','');
INSERT INTO "event" VALUES(25,6,6,'answered','2026-03-09 12:00:00.000000','Hospital',3,'confirmed','usa cadeira de rodas');
INSERT INTO "event" VALUES(26,6,6,'scheduled','2026-03-09 12:00:00.000000','Hospital',3,'2026-03-12 0930','');
INSERT INTO "event" VALUES(27,6,6,'attended','2026-03-13 12:00:00.000000','Hospital',3,'','');
INSERT INTO "event" VALUES(28,7,7,'answered','2026-03-09 12:00:00.000000','Hospital',3,'confirmed','usa cadeira de rodas');
INSERT INTO "event" VALUES(29,7,7,'scheduled','2026-03-09 12:00:00.000000','Hospital',3,'2026-03-12 0930','');
INSERT INTO "event" VALUES(30,7,7,'no-show','2026-03-13 12:00:00.000000','Hospital',3,'','');
INSERT INTO "event" VALUES(31,8,8,'answered','2026-03-09 12:00:00.000000','Hospital',3,'confirmed','usa cadeira de rodas');
INSERT INTO "event" VALUES(32,8,8,'scheduled','2026-03-09 12:00:00.000000','Hospital',3,'2026-03-12 0930','');
INSERT INTO "event" VALUES(33,8,8,'cancelled','2026-03-09 12:00:00.000000','Clerk',1,'other','usa cadeira de rodas');
INSERT INTO "event" VALUES(34,3,3,'answered','2026-03-09 12:00:00.000000','Hospital',3,'refused','usa cadeira de rodas');
INSERT INTO "event" VALUES(35,3,10,'asked','2026-03-09 12:00:00.000000','',NULL,'','');
INSERT INTO "event" VALUES(36,3,10,'answered','2026-03-09 12:00:00.000000','Capital',4,'refused','');
INSERT INTO "event" VALUES(37,3,NULL,'exhausted','2026-03-09 12:00:00.000000','',NULL,'','');
INSERT INTO "event" VALUES(38,3,NULL,'waiting','2026-03-09 12:00:00.000000','Clerk',1,'','');
CREATE TABLE expiry (
	referral_id INTEGER NOT NULL, ended_at DATETIME NOT NULL, CONSTRAINT pk_expiry PRIMARY KEY (referral_id), CONSTRAINT fk_expiry_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "expiry" VALUES(8,'2026-03-09 12:00:00.000000');
CREATE TABLE facility (
	ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, name VARCHAR NOT NULL, phone VARCHAR NOT NULL, address VARCHAR NOT NULL, CONSTRAINT pk_facility PRIMARY KEY (ibge, cnes)
);
INSERT INTO "facility" VALUES(4316907,'2244306','Hospital Escola','(55) 3000-0000','Rua Um, 1');
CREATE TABLE flow_document (
	plan_id INTEGER NOT NULL, body VARCHAR NOT NULL, CONSTRAINT pk_flow_document PRIMARY KEY (plan_id), CONSTRAINT fk_flow_document_plan_id FOREIGN KEY(plan_id) REFERENCES "plan" (id)
);
INSERT INTO "flow_document" VALUES(1,'1');
CREATE TABLE identity_access (
	id INTEGER NOT NULL, referral_id INTEGER NOT NULL, kind VARCHAR NOT NULL, at DATETIME NOT NULL, actor VARCHAR NOT NULL, actor_id INTEGER, CONSTRAINT pk_identity_access PRIMARY KEY (id), CONSTRAINT fk_identity_access_actor_id FOREIGN KEY(actor_id) REFERENCES person (id), CONSTRAINT fk_identity_access_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "identity_access" VALUES(1,5,'entered','2026-03-09 12:00:00.000000','Clerk',1);
CREATE TABLE inbox (
	id INTEGER NOT NULL, event_id VARCHAR NOT NULL, chat VARCHAR NOT NULL, payload JSON NOT NULL, received_at DATETIME NOT NULL, done_at DATETIME, set_aside BOOLEAN NOT NULL, CONSTRAINT pk_inbox PRIMARY KEY (id), CONSTRAINT uq_inbox_event_id UNIQUE (event_id)
);
INSERT INTO "inbox" VALUES(1,'1','1','{"a\u00e7\u00e3o": [1, null, 0.1]}','2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000',0);
CREATE TABLE invitation (
	id INTEGER NOT NULL, code_hash VARCHAR NOT NULL, name VARCHAR NOT NULL, role VARCHAR NOT NULL, scope VARCHAR NOT NULL, email VARCHAR NOT NULL, invited_by VARCHAR NOT NULL, expires_at DATETIME NOT NULL, used_at DATETIME, person_id INTEGER, CONSTRAINT pk_invitation PRIMARY KEY (id), CONSTRAINT ck_invitation_known_role CHECK (role IN ('requester', 'provider', 'regulator', 'admin')), CONSTRAINT fk_invitation_person_id FOREIGN KEY(person_id) REFERENCES person (id), CONSTRAINT uq_invitation_code_hash UNIQUE (code_hash)
);
INSERT INTO "invitation" VALUES(1,'999a98c6329a72c27b0d0c1194e3790e9fa02bf8ae986438d1ec5e831fa0fed3','Clerk','requester','municipality:4300109','','','2026-03-16 12:00:00.000000','2026-03-09 12:00:00.000000',1);
INSERT INTO "invitation" VALUES(2,'26114db6c3f386112c627ad4d4b1070be15725e5d4ee60261611b2fed27de496','Neighbour','requester','municipality:4315503','','','2026-03-16 12:00:00.000000','2026-03-09 12:00:00.000000',2);
INSERT INTO "invitation" VALUES(3,'65e176411582117e168f84958a2e8fc100e3038353cd123608a1704470d2b08e','Hospital','provider','facility:2244306','','','2026-03-16 12:00:00.000000','2026-03-09 12:00:00.000000',3);
INSERT INTO "invitation" VALUES(4,'5cf69551d3ecbdb5ff7724c4065f1e05dd4a59999e5ac3a9a605bb1a1b65936e','Capital','provider','municipality:4314902','','','2026-03-16 12:00:00.000000','2026-03-09 12:00:00.000000',4);
INSERT INTO "invitation" VALUES(5,'bc23f0728862c696385bdc0611b56086aa4266a43bb574cb09a51dfe13ed295b','Regulator','regulator','state','','','2026-03-16 12:00:00.000000','2026-03-09 12:00:00.000000',5);
INSERT INTO "invitation" VALUES(6,'26a61f6683ae7996cfefae326c57273f9ab27decec15216af8c0df707ed69ceb','Admin','admin','state','','','2026-03-16 12:00:00.000000','2026-03-09 12:00:00.000000',6);
CREATE TABLE link (
	token_hash VARCHAR NOT NULL, purpose VARCHAR NOT NULL, person_id INTEGER NOT NULL, subject VARCHAR NOT NULL, expires_at DATETIME NOT NULL, used_at DATETIME, CONSTRAINT pk_link PRIMARY KEY (token_hash), CONSTRAINT fk_link_person_id FOREIGN KEY(person_id) REFERENCES person (id)
);
INSERT INTO "link" VALUES('1','1',6,'1','2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000');
CREATE TABLE month_run (
	month DATE NOT NULL, partial BOOLEAN NOT NULL, holder VARCHAR NOT NULL, held_until DATETIME, failures INTEGER NOT NULL, planned BOOLEAN NOT NULL, plan_id INTEGER, division_id INTEGER, finished_at DATETIME, CONSTRAINT pk_month_run PRIMARY KEY (month, partial), CONSTRAINT fk_month_run_division_id FOREIGN KEY(division_id) REFERENCES "plan" (id), CONSTRAINT fk_month_run_plan_id FOREIGN KEY(plan_id) REFERENCES "plan" (id)
);
INSERT INTO "month_run" VALUES('2026-03-09',0,'1','2026-03-09 12:00:00.000000',1,0,1,1,'2026-03-09 12:00:00.000000');
CREATE TABLE municipality (
	ibge INTEGER NOT NULL, name VARCHAR NOT NULL, uf VARCHAR NOT NULL, lat FLOAT NOT NULL, lon FLOAT NOT NULL, population INTEGER NOT NULL, CONSTRAINT pk_municipality PRIMARY KEY (ibge)
);
INSERT INTO "municipality" VALUES(1100015,'1','1',0.1,0.1,1);
CREATE TABLE offer (
	procedure VARCHAR NOT NULL, cbo VARCHAR NOT NULL, ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, pool VARCHAR NOT NULL, declared BOOLEAN NOT NULL, estimated_capacity INTEGER, suspended_at DATETIME, suspended_by VARCHAR NOT NULL, CONSTRAINT pk_offer PRIMARY KEY (procedure, cbo, ibge, cnes)
);
INSERT INTO "offer" VALUES('0304020010','',4316907,'2244306','all',1,NULL,NULL,'');
INSERT INTO "offer" VALUES('0304020010','',4314902,'','all',1,NULL,NULL,'');
INSERT INTO "offer" VALUES('0407040102','',4316907,'2244306','all',1,NULL,NULL,'');
INSERT INTO "offer" VALUES('0407040102','',4314902,'','all',1,NULL,NULL,'');
CREATE TABLE outbox (
	id INTEGER NOT NULL, chat VARCHAR NOT NULL, payload JSON NOT NULL, card VARCHAR NOT NULL, urgency INTEGER NOT NULL, referral_id INTEGER, attempt_id INTEGER, queued_at DATETIME NOT NULL, done_at DATETIME, message_id VARCHAR, CONSTRAINT pk_outbox PRIMARY KEY (id), CONSTRAINT fk_outbox_attempt_id FOREIGN KEY(attempt_id) REFERENCES attempt (id), CONSTRAINT fk_outbox_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "outbox" VALUES(1,'web:clerk','{"text": "dona Zefa: \\N \"ok\"\t\ud83d\ude00\n", "buttons": [], "card": "status", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false}','status',2,5,NULL,'2026-03-09 12:00:00.000000',NULL,NULL);
CREATE TABLE patient_identity (
	referral_id INTEGER NOT NULL, sealed VARCHAR NOT NULL, name_hash VARCHAR NOT NULL, cns_hash VARCHAR, cpf_hash VARCHAR, CONSTRAINT pk_patient_identity PRIMARY KEY (referral_id), CONSTRAINT fk_patient_identity_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "patient_identity" VALUES(5,'gAAAAABrKVtVA0Nht7hI9EZFuoEsP6Gq05G99C60XnVtAWtoWBaYdiIlDE8a_8HhzA1Uca965zcE8gu_Bpc1AdGoJJKJRBxX9njSNNyz2Oa_wX7qqGOpFnenQtbJY0VJ9e7h_ey0t9Yz7qymDwda0L2DvewyvQXKWwu_AFjF22Lexl2Yy-eT886tvczFRCHG-e8AJNZ5HKlxuVK1a_458-RDBUbGLUf8Zw==','aYNprrj35SpOV4Hbv1cURA','Yb3l4RDqig90GGP0O_uR0Q','O4vBPtcKQbcv1j2-5XM6wA');
CREATE TABLE person (
	id INTEGER NOT NULL, name VARCHAR NOT NULL, language VARCHAR NOT NULL, enrolled_at DATETIME NOT NULL, removed_at DATETIME, CONSTRAINT pk_person PRIMARY KEY (id)
);
INSERT INTO "person" VALUES(1,'Clerk','pt','2026-03-09 12:00:00.000000',NULL);
INSERT INTO "person" VALUES(2,'Neighbour','pt','2026-03-09 12:00:00.000000',NULL);
INSERT INTO "person" VALUES(3,'Hospital','pt','2026-03-09 12:00:00.000000',NULL);
INSERT INTO "person" VALUES(4,'Capital','pt','2026-03-09 12:00:00.000000',NULL);
INSERT INTO "person" VALUES(5,'Regulator','pt','2026-03-09 12:00:00.000000',NULL);
INSERT INTO "person" VALUES(6,'Admin','pt','2026-03-09 12:00:00.000000',NULL);
CREATE TABLE "plan" (
	id INTEGER NOT NULL, kind VARCHAR NOT NULL, title VARCHAR NOT NULL, month VARCHAR, created_at DATETIME NOT NULL, created_by VARCHAR NOT NULL, summary JSON NOT NULL, in_force BOOLEAN NOT NULL, adopted_at DATETIME, adopted_by VARCHAR NOT NULL, CONSTRAINT pk_plan PRIMARY KEY (id), CONSTRAINT ck_plan_known_kind CHECK (kind IN ('flows', 'division'))
);
INSERT INTO "plan" VALUES(1,'flows','1','1','2026-03-09 12:00:00.000000','1','{"a\u00e7\u00e3o": [1, null, 0.1]}',0,'2026-03-09 12:00:00.000000','1');
CREATE TABLE pool (
	id INTEGER NOT NULL, ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, name VARCHAR NOT NULL, period VARCHAR NOT NULL, slots INTEGER, declared_by VARCHAR NOT NULL, declared_at DATETIME, units INTEGER NOT NULL, auto_accept BOOLEAN NOT NULL, asked_for DATE, CONSTRAINT pk_pool PRIMARY KEY (id), CONSTRAINT ck_pool_known_period CHECK (period IN ('month', 'week')), CONSTRAINT ck_pool_not_negative CHECK (slots >= 0)
);
INSERT INTO "pool" VALUES(1,4316907,'2244306','all','month',100,'',NULL,1,0,NULL);
CREATE TABLE pool_period (
	pool_id INTEGER NOT NULL, starts DATE NOT NULL, slots INTEGER, marked_full BOOLEAN NOT NULL, declared_by VARCHAR NOT NULL, declared_at DATETIME NOT NULL, CONSTRAINT pk_pool_period PRIMARY KEY (pool_id, starts), CONSTRAINT ck_pool_period_not_negative CHECK (slots >= 0), CONSTRAINT fk_pool_period_pool_id FOREIGN KEY(pool_id) REFERENCES pool (id)
);
INSERT INTO "pool_period" VALUES(1,'2026-03-09',1,0,'1','2026-03-09 12:00:00.000000');
CREATE TABLE procedure (
	code VARCHAR NOT NULL, name VARCHAR NOT NULL, complexity INTEGER, group_name VARCHAR NOT NULL, instruments VARCHAR NOT NULL, legacy_codes VARCHAR NOT NULL, value_cents INTEGER, retired BOOLEAN NOT NULL, release INTEGER, CONSTRAINT pk_procedure PRIMARY KEY (code)
);
INSERT INTO "procedure" VALUES('0304020010','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',NULL,'','','',NULL,0,NULL);
INSERT INTO "procedure" VALUES('0407040102','HERNIOPLASTIA INGUINAL',NULL,'','','',NULL,0,NULL);
CREATE TABLE production (
	id INTEGER NOT NULL, competence INTEGER NOT NULL, residence_ibge INTEGER, care_ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, procedure VARCHAR NOT NULL, cbo VARCHAR NOT NULL, count INTEGER NOT NULL, elective INTEGER, by_apac BOOLEAN NOT NULL, batch_id INTEGER, CONSTRAINT pk_production PRIMARY KEY (id), CONSTRAINT fk_production_batch_id FOREIGN KEY(batch_id) REFERENCES production_batch (id)
);
INSERT INTO "production" VALUES(1,1,1100015,1100015,'1','1','1',1,1,0,1);
CREATE TABLE production_batch (
	id INTEGER NOT NULL, competence INTEGER NOT NULL, uf VARCHAR NOT NULL, system VARCHAR NOT NULL, part VARCHAR NOT NULL, official BOOLEAN NOT NULL, file VARCHAR NOT NULL, digest VARCHAR NOT NULL, CONSTRAINT pk_production_batch PRIMARY KEY (id)
);
INSERT INTO "production_batch" VALUES(1,1,'1','1','1',0,'1','1');
CREATE TABLE quota (
	plan_id INTEGER NOT NULL, origin_ibge INTEGER NOT NULL, pool VARCHAR NOT NULL, ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, count INTEGER NOT NULL, CONSTRAINT pk_quota PRIMARY KEY (plan_id, origin_ibge, pool, ibge, cnes), CONSTRAINT fk_quota_plan_id FOREIGN KEY(plan_id) REFERENCES "plan" (id)
);
INSERT INTO "quota" VALUES(1,1100015,'1',1100015,'1',1);
CREATE TABLE referral (
	id INTEGER NOT NULL, code VARCHAR NOT NULL, origin INTEGER NOT NULL, office INTEGER NOT NULL, procedure VARCHAR NOT NULL, cbo VARCHAR NOT NULL, procedure_name VARCHAR NOT NULL, priority INTEGER NOT NULL, label VARCHAR NOT NULL, status VARCHAR NOT NULL, owner_id INTEGER NOT NULL, regulator_id INTEGER, opened_at DATETIME NOT NULL, changed_at DATETIME NOT NULL, options JSON NOT NULL, walk INTEGER NOT NULL, fallback VARCHAR NOT NULL, due_at DATETIME, deadline DATETIME NOT NULL, overdue BOOLEAN NOT NULL, chases INTEGER NOT NULL, confirmed_attempt_id INTEGER, destination_ibge INTEGER, destination_cnes VARCHAR NOT NULL, confirmed_at DATETIME, visit_day DATE, visit_time TIME, visit_part VARCHAR NOT NULL, visit_reminded BOOLEAN NOT NULL, periods INTEGER NOT NULL, protocol VARCHAR NOT NULL, cancel_reason VARCHAR NOT NULL, CONSTRAINT pk_referral PRIMARY KEY (id), CONSTRAINT ck_referral_known_status CHECK (status IN ('searching', 'exhausted', 'waiting', 'escalated', 'confirmed', 'attended', 'no-show', 'cancelled')), CONSTRAINT ck_referral_known_priority CHECK (priority BETWEEN 0 AND 3), CONSTRAINT fk_referral_owner_id FOREIGN KEY(owner_id) REFERENCES person (id), CONSTRAINT fk_referral_regulator_id FOREIGN KEY(regulator_id) REFERENCES person (id), CONSTRAINT uq_referral_code UNIQUE (code)
);
INSERT INTO "referral" VALUES(1,'J8J7RWM',4300109,4300109,'0304020010','','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',2,'dona Zefa','searching',1,NULL,'2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000','[[4316907, "2244306", "all", "region", 50.0, false], [4314902, "", "all", "other", 262.4540325646382, true]]',1,'exhausted','2026-03-09 16:30:00.000000','2026-03-23 12:00:00.000000',0,0,NULL,NULL,'',NULL,NULL,NULL,'',0,1,'','');
INSERT INTO "referral" VALUES(2,'C74R5TS',4300109,4300109,'0304020010','','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',2,'dona Zefa','exhausted',1,NULL,'2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000','[[4316907, "2244306", "all", "region", 50.0, false], [4314902, "", "all", "other", 262.4540325646382, true]]',1,'exhausted','2026-03-10 12:00:00.000000','2026-03-23 12:00:00.000000',0,0,NULL,NULL,'',NULL,NULL,NULL,'',0,1,'','');
INSERT INTO "referral" VALUES(3,'W2ZTQXG',4300109,4300109,'0304020010','','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',2,'dona Zefa','waiting',1,NULL,'2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000','[[4316907, "2244306", "all", "region", 50.0, false], [4314902, "", "all", "other", 262.4540325646382, true]]',1,'exhausted','2026-03-09 12:00:00.000000','2026-03-23 12:00:00.000000',0,0,NULL,NULL,'',NULL,NULL,NULL,'',0,1,'','');
INSERT INTO "referral" VALUES(4,'B63K8ZN',4300109,4300109,'0304020010','','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',2,'dona Zefa','escalated',1,NULL,'2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000','[[4316907, "2244306", "all", "region", 50.0, false], [4314902, "", "all", "other", 262.4540325646382, true]]',1,'exhausted','2026-03-10 12:00:00.000000','2026-03-23 12:00:00.000000',0,0,NULL,NULL,'',NULL,NULL,NULL,'',0,1,'','');
INSERT INTO "referral" VALUES(5,'F8TZX7J',4300109,4300109,'0304020010','','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',2,'dona Zefa','confirmed',1,NULL,'2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000','[[4316907, "2244306", "all", "region", 50.0, false], [4314902, "", "all", "other", 262.4540325646382, true]]',1,'exhausted','2026-03-11 11:00:00.000000','2026-03-23 12:00:00.000000',0,0,5,4316907,'2244306','2026-03-09 12:00:00.000000','2026-03-12','09:30:00.000000','',0,1,'','');
INSERT INTO "referral" VALUES(6,'M5QT82X',4300109,4300109,'0304020010','','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',2,'dona Zefa','attended',1,NULL,'2026-03-09 12:00:00.000000','2026-03-13 12:00:00.000000','[[4316907, "2244306", "all", "region", 50.0, false], [4314902, "", "all", "other", 262.4540325646382, true]]',1,'exhausted',NULL,'2026-03-23 12:00:00.000000',0,0,6,4316907,'2244306','2026-03-09 12:00:00.000000','2026-03-12','09:30:00.000000','',0,1,'','');
INSERT INTO "referral" VALUES(7,'W69DMPV',4300109,4300109,'0304020010','','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',2,'dona Zefa','no-show',1,NULL,'2026-03-09 12:00:00.000000','2026-03-13 12:00:00.000000','[[4316907, "2244306", "all", "region", 50.0, false], [4314902, "", "all", "other", 262.4540325646382, true]]',1,'exhausted',NULL,'2026-03-23 12:00:00.000000',0,0,7,4316907,'2244306','2026-03-09 12:00:00.000000','2026-03-12','09:30:00.000000','',0,1,'','');
INSERT INTO "referral" VALUES(8,'P657C3C',4300109,4300109,'0304020010','','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',2,'dona Zefa','cancelled',1,NULL,'2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000','[[4316907, "2244306", "all", "region", 50.0, false], [4314902, "", "all", "other", 262.4540325646382, true]]',1,'exhausted',NULL,'2026-03-23 12:00:00.000000',0,0,8,4316907,'2244306','2026-03-09 12:00:00.000000','2026-03-12','09:30:00.000000','',0,1,'','other');
CREATE TABLE region (
	id INTEGER NOT NULL, level VARCHAR NOT NULL, code VARCHAR NOT NULL, name VARCHAR NOT NULL, seat_ibge INTEGER, plan_id INTEGER, CONSTRAINT pk_region PRIMARY KEY (id), CONSTRAINT ck_region_known_level CHECK (level IN ('micro', 'region', 'macro')), CONSTRAINT fk_region_plan_id FOREIGN KEY(plan_id) REFERENCES "plan" (id)
);
INSERT INTO "region" VALUES(1,'region','4','4ª CRS',NULL,NULL);
CREATE TABLE region_town (
	region_id INTEGER NOT NULL, ibge INTEGER NOT NULL, CONSTRAINT pk_region_town PRIMARY KEY (region_id, ibge), CONSTRAINT fk_region_town_region_id FOREIGN KEY(region_id) REFERENCES region (id)
);
INSERT INTO "region_town" VALUES(1,4300109);
INSERT INTO "region_town" VALUES(1,4315503);
INSERT INTO "region_town" VALUES(1,4316907);
CREATE TABLE report (
	id INTEGER NOT NULL, month DATE NOT NULL, scope VARCHAR NOT NULL, language VARCHAR NOT NULL, partial BOOLEAN NOT NULL, drawn_at DATETIME NOT NULL, subject VARCHAR NOT NULL, html BLOB NOT NULL, text BLOB NOT NULL, pdf BLOB NOT NULL, workbook BLOB NOT NULL, CONSTRAINT pk_report PRIMARY KEY (id)
);
INSERT INTO "report" VALUES(1,'2026-03-09','1','1',0,'2026-03-09 12:00:00.000000','1',X'00FF',X'00FF',X'00FF',X'00FF');
CREATE TABLE report_email (
	id INTEGER NOT NULL, report_id INTEGER NOT NULL, subscription_id INTEGER NOT NULL, month DATE NOT NULL, owed BOOLEAN NOT NULL, queued_at DATETIME NOT NULL, due_at DATETIME, sending BOOLEAN NOT NULL, tries INTEGER NOT NULL, sent_at DATETIME, error VARCHAR NOT NULL, CONSTRAINT pk_report_email PRIMARY KEY (id), CONSTRAINT fk_report_email_report_id FOREIGN KEY(report_id) REFERENCES report (id), CONSTRAINT fk_report_email_subscription_id FOREIGN KEY(subscription_id) REFERENCES subscription (id)
);
INSERT INTO "report_email" VALUES(1,1,1,'2026-03-09',0,'2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000',0,1,'2026-03-09 12:00:00.000000','1');
CREATE TABLE road (
	from_ibge INTEGER NOT NULL, to_ibge INTEGER NOT NULL, km FLOAT NOT NULL, CONSTRAINT pk_road PRIMARY KEY (from_ibge, to_ibge), CONSTRAINT ck_road_not_negative CHECK (km >= 0)
);
INSERT INTO "road" VALUES(1100015,1100015,0.1);
CREATE TABLE role_grant (
	person_id INTEGER NOT NULL, role VARCHAR NOT NULL, scope VARCHAR NOT NULL, CONSTRAINT pk_role_grant PRIMARY KEY (person_id, role, scope), CONSTRAINT ck_role_grant_known_role CHECK (role IN ('requester', 'provider', 'regulator', 'admin')), CONSTRAINT fk_role_grant_person_id FOREIGN KEY(person_id) REFERENCES person (id)
);
INSERT INTO "role_grant" VALUES(1,'requester','municipality:4300109');
INSERT INTO "role_grant" VALUES(2,'requester','municipality:4315503');
INSERT INTO "role_grant" VALUES(3,'provider','facility:2244306');
INSERT INTO "role_grant" VALUES(4,'provider','municipality:4314902');
INSERT INTO "role_grant" VALUES(5,'regulator','state');
INSERT INTO "role_grant" VALUES(6,'admin','state');
CREATE TABLE service_limit (
	subject VARCHAR NOT NULL, people_per_unit INTEGER, minimum_volume INTEGER, CONSTRAINT pk_service_limit PRIMARY KEY (subject)
);
INSERT INTO "service_limit" VALUES('1',1,1);
CREATE TABLE specialty (
	cbo VARCHAR NOT NULL, name VARCHAR NOT NULL, CONSTRAINT pk_specialty PRIMARY KEY (cbo)
);
INSERT INTO "specialty" VALUES('1','1');
CREATE TABLE subscription (
	id INTEGER NOT NULL, email VARCHAR NOT NULL, scope VARCHAR NOT NULL, name VARCHAR NOT NULL, language VARCHAR NOT NULL, person_id INTEGER, created_at DATETIME NOT NULL, ended_at DATETIME, CONSTRAINT pk_subscription PRIMARY KEY (id), CONSTRAINT fk_subscription_person_id FOREIGN KEY(person_id) REFERENCES person (id)
);
INSERT INTO "subscription" VALUES(1,'1','1','1','1',6,'2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000');
CREATE TABLE upload_piece (
	job_id INTEGER NOT NULL, file INTEGER NOT NULL, position INTEGER NOT NULL, content BLOB NOT NULL, CONSTRAINT pk_upload_piece PRIMARY KEY (job_id, file, position), CONSTRAINT fk_upload_piece_job_id FOREIGN KEY(job_id) REFERENCES console_job (id)
);
INSERT INTO "upload_piece" VALUES(1,1,1,X'00FF');
CREATE INDEX inbox_pending ON inbox (id) WHERE done_at IS NULL;
CREATE INDEX ix_inbox_chat ON inbox (chat);
CREATE INDEX offers_by_destination ON offer (ibge, cnes, pool);
CREATE INDEX suspended_offers ON offer (suspended_at) WHERE suspended_at IS NOT NULL;
CREATE INDEX ix_plan_month ON "plan" (month);
CREATE UNIQUE INDEX one_plan_in_force ON "plan" (kind) WHERE in_force;
CREATE UNIQUE INDEX one_pool_a_name ON pool (ibge, cnes, name);
CREATE UNIQUE INDEX one_report_a_scope ON report (month, scope, language);
CREATE INDEX ix_chat_group_scope ON chat (group_scope);
CREATE INDEX ix_chat_person_id ON chat (person_id);
CREATE INDEX ix_console_job_state ON console_job (state);
CREATE INDEX ix_link_expires_at ON link (expires_at);
CREATE INDEX ix_production_batch_id ON production (batch_id);
CREATE INDEX production_by_month ON production (competence, procedure);
CREATE INDEX ix_referral_opened_at ON referral (opened_at);
CREATE INDEX ix_referral_owner_id ON referral (owner_id);
CREATE INDEX referrals_by_change ON referral (changed_at);
CREATE INDEX referrals_by_destination ON referral (destination_ibge, status);
CREATE INDEX referrals_by_month ON referral (opened_at, origin, status);
CREATE INDEX referrals_by_office ON referral (office, status);
CREATE INDEX referrals_by_origin ON referral (origin, status);
CREATE INDEX referrals_by_status ON referral (status, priority, opened_at);
CREATE INDEX referrals_due ON referral (due_at) WHERE due_at IS NOT NULL;
CREATE UNIQUE INDEX one_region_a_code ON region (level, code);
CREATE INDEX grants_by_scope ON role_grant (role, scope);
CREATE UNIQUE INDEX one_subscription_a_scope ON subscription (email, scope);
CREATE INDEX answers_by_month ON attempt (outcome, closed_at, ibge, cnes, referral_id);
CREATE INDEX ix_attempt_closed_at ON attempt (closed_at);
CREATE INDEX ix_attempt_referral_id ON attempt (referral_id);
CREATE UNIQUE INDEX one_open_attempt_a_case ON attempt (referral_id) WHERE outcome IS NULL;
CREATE INDEX open_attempts_by_destination ON attempt (ibge) WHERE outcome IS NULL;
CREATE INDEX bookings_by_pool ON booking (ibge, cnes, pool, day);
CREATE INDEX ix_booking_referral_id ON booking (referral_id);
CREATE INDEX ix_expiry_ended_at ON expiry (ended_at);
CREATE INDEX ix_identity_access_referral_id ON identity_access (referral_id);
CREATE INDEX ix_patient_identity_cns_hash ON patient_identity (cns_hash);
CREATE INDEX ix_patient_identity_cpf_hash ON patient_identity (cpf_hash);
CREATE INDEX ix_patient_identity_name_hash ON patient_identity (name_hash);
CREATE INDEX emails_due ON report_email (due_at) WHERE due_at IS NOT NULL;
CREATE INDEX ix_report_email_month ON report_email (month);
CREATE INDEX ix_report_email_report_id ON report_email (report_id);
CREATE INDEX ix_report_email_subscription_id ON report_email (subscription_id);
CREATE UNIQUE INDEX one_owed_email_a_month ON report_email (month, subscription_id) WHERE owed;
CREATE INDEX events_with_notes ON event (at) WHERE note <> '';
CREATE INDEX ix_event_referral_id ON event (referral_id);
CREATE INDEX ix_outbox_referral_id ON outbox (referral_id);
CREATE INDEX outbox_by_card ON outbox (chat, card, id);
CREATE INDEX outbox_by_chat ON outbox (chat, id);
CREATE INDEX outbox_by_message ON outbox (chat, message_id);
CREATE INDEX outbox_pending ON outbox (id, chat) WHERE done_at IS NULL;
COMMIT;
