BEGIN TRANSACTION;
CREATE TABLE adoption (
	id INTEGER NOT NULL, plan_id INTEGER NOT NULL, adopted_at DATETIME NOT NULL, adopted_by VARCHAR NOT NULL, undone_at DATETIME, undone_by VARCHAR NOT NULL, CONSTRAINT pk_adoption PRIMARY KEY (id), CONSTRAINT fk_adoption_plan_id FOREIGN KEY(plan_id) REFERENCES "plan" (id)
);
INSERT INTO "adoption" VALUES(1,1,'2026-03-09 12:00:00.000000','1','2026-03-09 12:00:00.000000','1');
CREATE TABLE agenda_day (
	id INTEGER NOT NULL, ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, pool VARCHAR NOT NULL, care VARCHAR NOT NULL, day DATE NOT NULL, starts TIME NOT NULL, places INTEGER NOT NULL, minutes INTEGER NOT NULL, source VARCHAR NOT NULL, cancelled BOOLEAN NOT NULL, declared_by VARCHAR NOT NULL, declared_at DATETIME NOT NULL, CONSTRAINT pk_agenda_day PRIMARY KEY (id), CONSTRAINT ck_agenda_day_not_negative CHECK (places >= 0 AND minutes >= 0)
);
INSERT INTO "agenda_day" VALUES(1,1100015,'1','1','1','2026-03-09','09:00:00.000000',1,1,'1',0,'1','2026-03-09 12:00:00.000000');
CREATE TABLE agreed_reference (
	subject VARCHAR NOT NULL, ibge INTEGER NOT NULL, centre_ibge INTEGER NOT NULL, CONSTRAINT pk_agreed_reference PRIMARY KEY (subject, ibge, centre_ibge)
);
INSERT INTO "agreed_reference" VALUES('1',1100015,1100015);
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0012');
CREATE TABLE "attempt" (
	id INTEGER NOT NULL, referral_id INTEGER NOT NULL, walk INTEGER NOT NULL, position INTEGER NOT NULL, ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, pool VARCHAR NOT NULL, tier VARCHAR NOT NULL, km FLOAT NOT NULL, estimated BOOLEAN NOT NULL, by_phone BOOLEAN NOT NULL, opened_at DATETIME NOT NULL, remind_at DATETIME, deadline DATETIME NOT NULL, outcome VARCHAR, closed_at DATETIME, answered_by VARCHAR, recorded_by_id INTEGER, phoned BOOLEAN NOT NULL, reason VARCHAR NOT NULL, note VARCHAR NOT NULL, free_slots INTEGER, held_for DATE, holds BOOLEAN DEFAULT 1 NOT NULL, list_id INTEGER, why JSON, declined_until DATE, CONSTRAINT pk_attempt PRIMARY KEY (id), CONSTRAINT fk_attempt_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id), CONSTRAINT ck_attempt_known_tier CHECK (tier IN ('own', 'micro', 'region', 'macro', 'other')), CONSTRAINT fk_attempt_recorded_by_id FOREIGN KEY(recorded_by_id) REFERENCES person (id), CONSTRAINT ck_attempt_known_outcome CHECK (outcome IN ('confirmed', 'refused', 'expired', 'full', 'skipped', 'withdrawn')), CONSTRAINT fk_attempt_list_id FOREIGN KEY(list_id) REFERENCES batch (id)
);
INSERT INTO "attempt" VALUES(1,1,1,0,4316907,'2244306','all','region',50.0,0,0,'2026-03-09 12:00:00.000000','2026-03-09 16:30:00.000000','2026-03-10 12:00:00.000000',NULL,NULL,NULL,NULL,0,'','',NULL,'2026-03-01',1,NULL,NULL,NULL);
INSERT INTO "attempt" VALUES(2,2,1,0,4316907,'2244306','all','region',50.0,0,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','refused','2026-03-09 12:00:00.000000','Hospital',3,0,'not-eligible','usa cadeira de rodas',100,'2026-03-01',1,NULL,NULL,NULL);
INSERT INTO "attempt" VALUES(3,3,1,0,4316907,'2244306','all','region',50.0,0,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','refused','2026-03-09 12:00:00.000000','Hospital',3,0,'not-eligible','usa cadeira de rodas',97,'2026-03-01',1,NULL,NULL,NULL);
INSERT INTO "attempt" VALUES(4,4,1,0,4316907,'2244306','all','region',50.0,0,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','withdrawn','2026-03-09 12:00:00.000000',NULL,1,0,'','',NULL,'2026-03-01',1,NULL,NULL,NULL);
INSERT INTO "attempt" VALUES(5,5,1,0,4316907,'2244306','all','region',50.0,0,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','confirmed','2026-03-09 12:00:00.000000','Hospital',3,0,'','usa cadeira de rodas',NULL,'2026-03-01',1,NULL,NULL,NULL);
INSERT INTO "attempt" VALUES(6,6,1,0,4316907,'2244306','all','region',50.0,0,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','confirmed','2026-03-09 12:00:00.000000','Hospital',3,0,'','usa cadeira de rodas',NULL,'2026-03-01',1,NULL,NULL,NULL);
INSERT INTO "attempt" VALUES(7,7,1,0,4316907,'2244306','all','region',50.0,0,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','confirmed','2026-03-09 12:00:00.000000','Hospital',3,0,'','usa cadeira de rodas',NULL,'2026-03-01',1,NULL,NULL,NULL);
INSERT INTO "attempt" VALUES(8,8,1,0,4316907,'2244306','all','region',50.0,0,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','confirmed','2026-03-09 12:00:00.000000','Hospital',3,0,'','usa cadeira de rodas',NULL,'2026-03-01',1,NULL,NULL,NULL);
INSERT INTO "attempt" VALUES(9,2,1,1,4314902,'','all','other',253.5,1,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','refused','2026-03-09 12:00:00.000000','Capital',4,0,'no-slots','',NULL,'2026-03-01',1,NULL,NULL,NULL);
INSERT INTO "attempt" VALUES(10,3,1,1,4314902,'','all','other',253.5,1,0,'2026-03-09 12:00:00.000000',NULL,'2026-03-10 12:00:00.000000','refused','2026-03-09 12:00:00.000000','Capital',4,0,'no-slots','',NULL,'2026-03-01',1,NULL,NULL,NULL);
CREATE TABLE batch (
	id INTEGER NOT NULL, step VARCHAR NOT NULL, kind VARCHAR NOT NULL, side VARCHAR NOT NULL, ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, created_at DATETIME NOT NULL, actor_id INTEGER, announced_at DATETIME, CONSTRAINT pk_batch PRIMARY KEY (id), CONSTRAINT fk_batch_actor_id FOREIGN KEY(actor_id) REFERENCES person (id)
);
INSERT INTO "batch" VALUES(1,'1','1','1',1100015,'1','2026-03-09 12:00:00.000000',6,'2026-03-09 12:00:00.000000');
CREATE TABLE batch_case (
	batch_id INTEGER NOT NULL, referral_id INTEGER NOT NULL, attempt_id INTEGER, CONSTRAINT pk_batch_case PRIMARY KEY (batch_id, referral_id), CONSTRAINT fk_batch_case_attempt_id FOREIGN KEY(attempt_id) REFERENCES attempt (id), CONSTRAINT fk_batch_case_batch_id FOREIGN KEY(batch_id) REFERENCES batch (id), CONSTRAINT fk_batch_case_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "batch_case" VALUES(1,8,10);
CREATE TABLE "booking" (
	id INTEGER NOT NULL, referral_id INTEGER NOT NULL, ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, pool VARCHAR NOT NULL, day DATE NOT NULL, agenda_day_id INTEGER, place INTEGER, CONSTRAINT pk_booking PRIMARY KEY (id), CONSTRAINT fk_booking_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id), CONSTRAINT fk_booking_agenda_day_id FOREIGN KEY(agenda_day_id) REFERENCES agenda_day (id), CONSTRAINT ck_booking_whole_place CHECK ((agenda_day_id IS NULL) = (place IS NULL))
);
INSERT INTO "booking" VALUES(1,5,4316907,'2244306','all','2026-03-12',NULL,NULL);
INSERT INTO "booking" VALUES(2,6,4316907,'2244306','all','2026-03-12',NULL,NULL);
INSERT INTO "booking" VALUES(3,7,4316907,'2244306','all','2026-03-12',NULL,NULL);
CREATE TABLE boundary (
	ibge INTEGER NOT NULL, polygons VARCHAR NOT NULL, CONSTRAINT pk_boundary PRIMARY KEY (ibge)
);
INSERT INTO "boundary" VALUES(1100015,'1');
CREATE TABLE case_patient (
	referral_id INTEGER NOT NULL, patient_id INTEGER NOT NULL, told VARCHAR NOT NULL, look_at DATETIME, CONSTRAINT pk_case_patient PRIMARY KEY (referral_id), CONSTRAINT fk_case_patient_patient_id FOREIGN KEY(patient_id) REFERENCES patient (id), CONSTRAINT fk_case_patient_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "case_patient" VALUES(5,1,'','2026-03-09 12:00:00.000000');
CREATE TABLE case_request (
	referral_id INTEGER NOT NULL, sealed VARCHAR NOT NULL, CONSTRAINT pk_case_request PRIMARY KEY (referral_id), CONSTRAINT fk_case_request_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "case_request" VALUES(8,'1');
CREATE TABLE channel_account (
	channel VARCHAR NOT NULL, name VARCHAR NOT NULL, CONSTRAINT pk_channel_account PRIMARY KEY (channel)
);
INSERT INTO "channel_account" VALUES('1','1');
CREATE TABLE chat (
	address VARCHAR NOT NULL, person_id INTEGER, group_scope VARCHAR, unreachable_at DATETIME, chosen_at DATETIME, CONSTRAINT pk_chat PRIMARY KEY (address), CONSTRAINT fk_chat_person_id FOREIGN KEY(person_id) REFERENCES person (id)
);
INSERT INTO "chat" VALUES('web:clerk',1,NULL,NULL,NULL);
INSERT INTO "chat" VALUES('web:neighbour',2,NULL,NULL,NULL);
INSERT INTO "chat" VALUES('web:hospital',3,NULL,NULL,NULL);
INSERT INTO "chat" VALUES('web:capital',4,NULL,NULL,NULL);
INSERT INTO "chat" VALUES('web:regulator',5,NULL,NULL,NULL);
INSERT INTO "chat" VALUES('web:admin',6,NULL,NULL,NULL);
CREATE TABLE closure (
	ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, last_day DATE NOT NULL, declared_by VARCHAR NOT NULL, declared_at DATETIME NOT NULL, CONSTRAINT pk_closure PRIMARY KEY (ibge, cnes)
);
INSERT INTO "closure" VALUES(1100015,'1','2026-03-09','1','2026-03-09 12:00:00.000000');
CREATE TABLE column_alias (
	"key" VARCHAR NOT NULL, header VARCHAR NOT NULL, meaning VARCHAR NOT NULL, CONSTRAINT pk_column_alias PRIMARY KEY ("key")
);
INSERT INTO "column_alias" VALUES('1','1','1');
CREATE TABLE console_session (
	token_hash VARCHAR NOT NULL, person_id INTEGER NOT NULL, started_at DATETIME NOT NULL, seen_at DATETIME NOT NULL, CONSTRAINT pk_console_session PRIMARY KEY (token_hash), CONSTRAINT fk_console_session_person_id FOREIGN KEY(person_id) REFERENCES person (id)
);
INSERT INTO "console_session" VALUES('1',6,'2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000');
CREATE TABLE contact (
	address VARCHAR NOT NULL, sealed VARCHAR NOT NULL, phone_key VARCHAR, user_key VARCHAR, heard_at DATETIME, CONSTRAINT pk_contact PRIMARY KEY (address)
);
INSERT INTO "contact" VALUES('1','1','1','1','2026-03-09 12:00:00.000000');
CREATE TABLE demand (
	subject VARCHAR NOT NULL, ibge INTEGER NOT NULL, count FLOAT NOT NULL, modelled BOOLEAN NOT NULL, CONSTRAINT pk_demand PRIMARY KEY (subject, ibge)
);
INSERT INTO "demand" VALUES('1',1100015,0.1,0);
CREATE TABLE deployment (
	id INTEGER NOT NULL, started_at DATETIME NOT NULL, network_version INTEGER NOT NULL, key_fingerprint VARCHAR NOT NULL, simulated BOOLEAN NOT NULL, former_keys VARCHAR DEFAULT '' NOT NULL, CONSTRAINT pk_deployment PRIMARY KEY (id), CONSTRAINT ck_deployment_single_row CHECK (id = 1)
);
INSERT INTO "deployment" VALUES(1,'2026-03-09 12:00:00.000000',1,'ERiu_bCceow9sKXXifDkkQ',0,'');
CREATE TABLE dialog_state (
	chat VARCHAR NOT NULL, person_id INTEGER NOT NULL, step VARCHAR NOT NULL, data JSON NOT NULL, updated_at DATETIME NOT NULL, CONSTRAINT pk_dialog_state PRIMARY KEY (chat, person_id), CONSTRAINT fk_dialog_state_person_id FOREIGN KEY(person_id) REFERENCES person (id)
);
INSERT INTO "dialog_state" VALUES('1',6,'1','{"a\u00e7\u00e3o": [1, null, 0.1]}','2026-03-09 12:00:00.000000');
CREATE TABLE distance (
	from_ibge INTEGER NOT NULL, to_ibge INTEGER NOT NULL, km FLOAT NOT NULL, minutes FLOAT, estimated BOOLEAN NOT NULL, CONSTRAINT pk_distance PRIMARY KEY (from_ibge, to_ibge), CONSTRAINT ck_distance_not_negative CHECK (km >= 0)
);
INSERT INTO "distance" VALUES(4300109,4316907,50.0,NULL,0);
INSERT INTO "distance" VALUES(4315503,4316907,49.4,NULL,0);
CREATE TABLE early_receipt (
	message_id VARCHAR NOT NULL, state VARCHAR NOT NULL, error VARCHAR NOT NULL, trouble VARCHAR NOT NULL, outbox_id INTEGER, received_at DATETIME NOT NULL, CONSTRAINT pk_early_receipt PRIMARY KEY (message_id, state)
);
INSERT INTO "early_receipt" VALUES('1','1','1','1',1,'2026-03-09 12:00:00.000000');
CREATE TABLE event (
	id INTEGER NOT NULL, referral_id INTEGER NOT NULL, attempt_id INTEGER, kind VARCHAR NOT NULL, at DATETIME NOT NULL, actor VARCHAR NOT NULL, actor_id INTEGER, detail VARCHAR NOT NULL, note VARCHAR NOT NULL, actor_kind VARCHAR DEFAULT '' NOT NULL, former_place VARCHAR DEFAULT '' NOT NULL, CONSTRAINT pk_event PRIMARY KEY (id), CONSTRAINT fk_event_actor_id FOREIGN KEY(actor_id) REFERENCES person (id), CONSTRAINT fk_event_attempt_id FOREIGN KEY(attempt_id) REFERENCES attempt (id), CONSTRAINT fk_event_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "event" VALUES(1,1,NULL,'opened','2026-03-09 12:00:00.000000','Clerk',1,'','','staff','');
INSERT INTO "event" VALUES(2,1,1,'asked','2026-03-09 12:00:00.000000','',NULL,'','','clock','');
INSERT INTO "event" VALUES(3,2,NULL,'opened','2026-03-09 12:00:00.000000','Clerk',1,'','','staff','');
INSERT INTO "event" VALUES(4,2,2,'asked','2026-03-09 12:00:00.000000','',NULL,'','','clock','');
INSERT INTO "event" VALUES(5,3,NULL,'opened','2026-03-09 12:00:00.000000','Clerk',1,'','','staff','');
INSERT INTO "event" VALUES(6,3,3,'asked','2026-03-09 12:00:00.000000','',NULL,'','','clock','');
INSERT INTO "event" VALUES(7,4,NULL,'opened','2026-03-09 12:00:00.000000','Clerk',1,'','','staff','');
INSERT INTO "event" VALUES(8,4,4,'asked','2026-03-09 12:00:00.000000','',NULL,'','','clock','');
INSERT INTO "event" VALUES(9,5,NULL,'opened','2026-03-09 12:00:00.000000','Clerk',1,'','','staff','');
INSERT INTO "event" VALUES(10,5,5,'asked','2026-03-09 12:00:00.000000','',NULL,'','','clock','');
INSERT INTO "event" VALUES(11,6,NULL,'opened','2026-03-09 12:00:00.000000','Clerk',1,'','','staff','');
INSERT INTO "event" VALUES(12,6,6,'asked','2026-03-09 12:00:00.000000','',NULL,'','','clock','');
INSERT INTO "event" VALUES(13,7,NULL,'opened','2026-03-09 12:00:00.000000','Clerk',1,'','','staff','');
INSERT INTO "event" VALUES(14,7,7,'asked','2026-03-09 12:00:00.000000','',NULL,'','','clock','');
INSERT INTO "event" VALUES(15,8,NULL,'opened','2026-03-09 12:00:00.000000','Clerk',1,'','','staff','');
INSERT INTO "event" VALUES(16,8,8,'asked','2026-03-09 12:00:00.000000','',NULL,'','','clock','');
INSERT INTO "event" VALUES(17,2,2,'answered','2026-03-09 12:00:00.000000','Hospital',3,'refused','usa cadeira de rodas','staff','');
INSERT INTO "event" VALUES(18,2,9,'asked','2026-03-09 12:00:00.000000','',NULL,'','','clock','');
INSERT INTO "event" VALUES(19,2,9,'answered','2026-03-09 12:00:00.000000','Capital',4,'refused','','staff','');
INSERT INTO "event" VALUES(20,2,NULL,'exhausted','2026-03-09 12:00:00.000000','',NULL,'','','clock','');
INSERT INTO "event" VALUES(21,4,4,'answered','2026-03-09 12:00:00.000000','Clerk',1,'withdrawn','','staff','');
INSERT INTO "event" VALUES(22,4,NULL,'escalated','2026-03-09 12:00:00.000000','Clerk',1,'','usa cadeira de rodas','staff','');
INSERT INTO "event" VALUES(23,5,5,'answered','2026-03-09 12:00:00.000000','Hospital',3,'confirmed','usa cadeira de rodas','staff','');
INSERT INTO "event" VALUES(24,5,5,'scheduled','2026-03-09 12:00:00.000000','Hospital',3,'2026-03-12 0930','','staff','');
INSERT INTO "event" VALUES(25,6,6,'answered','2026-03-09 12:00:00.000000','Hospital',3,'confirmed','usa cadeira de rodas','staff','');
INSERT INTO "event" VALUES(26,6,6,'scheduled','2026-03-09 12:00:00.000000','Hospital',3,'2026-03-12 0930','','staff','');
INSERT INTO "event" VALUES(27,6,6,'attended','2026-03-13 12:00:00.000000','Hospital',3,'','','staff','');
INSERT INTO "event" VALUES(28,7,7,'answered','2026-03-09 12:00:00.000000','Hospital',3,'confirmed','usa cadeira de rodas','staff','');
INSERT INTO "event" VALUES(29,7,7,'scheduled','2026-03-09 12:00:00.000000','Hospital',3,'2026-03-12 0930','','staff','');
INSERT INTO "event" VALUES(30,7,7,'no-show','2026-03-13 12:00:00.000000','Hospital',3,'','','staff','');
INSERT INTO "event" VALUES(31,8,8,'answered','2026-03-09 12:00:00.000000','Hospital',3,'confirmed','usa cadeira de rodas','staff','');
INSERT INTO "event" VALUES(32,8,8,'scheduled','2026-03-09 12:00:00.000000','Hospital',3,'2026-03-12 0930','','staff','');
INSERT INTO "event" VALUES(33,8,8,'cancelled','2026-03-09 12:00:00.000000','Clerk',1,'other','usa cadeira de rodas','staff','');
INSERT INTO "event" VALUES(34,3,3,'answered','2026-03-09 12:00:00.000000','Hospital',3,'refused','usa cadeira de rodas','staff','');
INSERT INTO "event" VALUES(35,3,10,'asked','2026-03-09 12:00:00.000000','',NULL,'','','clock','');
INSERT INTO "event" VALUES(36,3,10,'answered','2026-03-09 12:00:00.000000','Capital',4,'refused','','staff','');
INSERT INTO "event" VALUES(37,3,NULL,'exhausted','2026-03-09 12:00:00.000000','',NULL,'','','clock','');
INSERT INTO "event" VALUES(38,3,NULL,'waiting','2026-03-09 12:00:00.000000','Clerk',1,'','','staff','');
CREATE TABLE expiry (
	referral_id INTEGER NOT NULL, ended_at DATETIME NOT NULL, CONSTRAINT pk_expiry PRIMARY KEY (referral_id), CONSTRAINT fk_expiry_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "expiry" VALUES(8,'2026-03-09 12:00:00.000000');
CREATE TABLE facility (
	ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, name VARCHAR NOT NULL, phone VARCHAR NOT NULL, address VARCHAR NOT NULL, CONSTRAINT pk_facility PRIMARY KEY (ibge, cnes)
);
INSERT INTO "facility" VALUES(4316907,'2244306','Hospital Escola','(55) 3000-0000','Rua Um, 1');
CREATE TABLE facility_edit (
	ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, detail VARCHAR NOT NULL, edited_by VARCHAR NOT NULL, edited_at DATETIME NOT NULL, CONSTRAINT pk_facility_edit PRIMARY KEY (ibge, cnes, detail), CONSTRAINT ck_facility_edit_known_detail CHECK (detail IN ('name', 'phone', 'address'))
);
INSERT INTO "facility_edit" VALUES(1100015,'1','name','1','2026-03-09 12:00:00.000000');
CREATE TABLE flow_document (
	plan_id INTEGER NOT NULL, body VARCHAR NOT NULL, CONSTRAINT pk_flow_document PRIMARY KEY (plan_id), CONSTRAINT fk_flow_document_plan_id FOREIGN KEY(plan_id) REFERENCES "plan" (id)
);
INSERT INTO "flow_document" VALUES(1,'1');
CREATE TABLE "identity_access" (
	id INTEGER NOT NULL, referral_id INTEGER, kind VARCHAR NOT NULL, at DATETIME NOT NULL, actor VARCHAR NOT NULL, actor_id INTEGER, patient_id INTEGER, sealed_reason VARCHAR DEFAULT '' NOT NULL, CONSTRAINT pk_identity_access PRIMARY KEY (id), CONSTRAINT fk_identity_access_actor_id FOREIGN KEY(actor_id) REFERENCES person (id), CONSTRAINT fk_identity_access_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id), CONSTRAINT fk_identity_access_patient_id FOREIGN KEY(patient_id) REFERENCES patient (id)
);
INSERT INTO "identity_access" VALUES(1,5,'entered','2026-03-09 12:00:00.000000','Clerk',1,1,'');
CREATE TABLE inbox (
	id INTEGER NOT NULL, event_id VARCHAR NOT NULL, chat VARCHAR NOT NULL, payload JSON NOT NULL, received_at DATETIME NOT NULL, done_at DATETIME, set_aside BOOLEAN NOT NULL, CONSTRAINT pk_inbox PRIMARY KEY (id), CONSTRAINT uq_inbox_event_id UNIQUE (event_id)
);
INSERT INTO "inbox" VALUES(1,'1','1','{"a\u00e7\u00e3o": [1, null, 0.1]}','2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000',0);
CREATE TABLE "invitation" (
	id INTEGER NOT NULL, code_hash VARCHAR NOT NULL, name VARCHAR NOT NULL, role VARCHAR NOT NULL, scope VARCHAR NOT NULL, email VARCHAR NOT NULL, invited_by VARCHAR NOT NULL, expires_at DATETIME NOT NULL, used_at DATETIME, person_id INTEGER, inviter_id INTEGER, CONSTRAINT pk_invitation PRIMARY KEY (id), CONSTRAINT fk_invitation_inviter_id FOREIGN KEY(inviter_id) REFERENCES person (id), CONSTRAINT fk_invitation_person_id FOREIGN KEY(person_id) REFERENCES person (id), CONSTRAINT uq_invitation_code_hash UNIQUE (code_hash), CONSTRAINT ck_invitation_known_role CHECK (role IN ('requester', 'provider', 'regulator', 'admin', 'transport'))
);
INSERT INTO "invitation" VALUES(1,'a85dfb541b420656782ef9b61f4ad1da67dc64dfda6d89d23a151cd94541237d','Clerk','requester','municipality:4300109','','','2026-03-16 12:00:00.000000','2026-03-09 12:00:00.000000',1,NULL);
INSERT INTO "invitation" VALUES(2,'ccf0d21aeb8ee7e7bd58e364f9c3100cb20a13c82ec30ba2449a1d87b4423136','Neighbour','requester','municipality:4315503','','','2026-03-16 12:00:00.000000','2026-03-09 12:00:00.000000',2,NULL);
INSERT INTO "invitation" VALUES(3,'66eadfb5d539e147fab6fd9f7e9d1fabcbffe96afd3354e91be8dd0eac71fa2b','Hospital','provider','facility:2244306','','','2026-03-16 12:00:00.000000','2026-03-09 12:00:00.000000',3,NULL);
INSERT INTO "invitation" VALUES(4,'426ddffc6e6dd7e34f1505f5e12b0411bcf734e0a1aacd40ba783b53830596ad','Capital','provider','municipality:4314902','','','2026-03-16 12:00:00.000000','2026-03-09 12:00:00.000000',4,NULL);
INSERT INTO "invitation" VALUES(5,'5dd205f1dc34f7917a4e8a90cfe0f147c2ebf8b94c50135a60f34233d964ad99','Regulator','regulator','state','','','2026-03-16 12:00:00.000000','2026-03-09 12:00:00.000000',5,NULL);
INSERT INTO "invitation" VALUES(6,'44fe28c43386c7633c68a39d14bb11b8caeea0369c14394f98926e43a49c37af','Admin','admin','state','','','2026-03-16 12:00:00.000000','2026-03-09 12:00:00.000000',6,NULL);
CREATE TABLE job (
	id INTEGER NOT NULL, kind VARCHAR NOT NULL, "key" VARCHAR, request JSON NOT NULL, person_id INTEGER, asked_at DATETIME NOT NULL, state VARCHAR NOT NULL, due_at DATETIME, counted_from DATETIME, holder VARCHAR NOT NULL, tries INTEGER NOT NULL, share FLOAT, result JSON NOT NULL, error JSON NOT NULL, ended_at DATETIME, CONSTRAINT pk_job PRIMARY KEY (id), CONSTRAINT ck_job_known_state CHECK (state IN ('queued', 'running', 'done', 'failed', 'cancelled')), CONSTRAINT fk_job_person_id FOREIGN KEY(person_id) REFERENCES person (id)
);
INSERT INTO "job" VALUES(1,'1','1','{"a\u00e7\u00e3o": [1, null, 0.1]}',6,'2026-03-09 12:00:00.000000','queued','2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000','1',1,0.1,'{"a\u00e7\u00e3o": [1, null, 0.1]}','{"a\u00e7\u00e3o": [1, null, 0.1]}','2026-03-09 12:00:00.000000');
CREATE TABLE job_pause (
	kind VARCHAR NOT NULL, since DATETIME NOT NULL, until DATETIME NOT NULL, counted_from DATETIME NOT NULL, fruitless_rounds INTEGER NOT NULL, reason JSON NOT NULL, CONSTRAINT pk_job_pause PRIMARY KEY (kind)
);
INSERT INTO "job_pause" VALUES('1','2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000',1,'{"a\u00e7\u00e3o": [1, null, 0.1]}');
CREATE TABLE line (
	procedure VARCHAR NOT NULL, cbo VARCHAR NOT NULL, next_round_on DATE NOT NULL, wakes INTEGER NOT NULL, CONSTRAINT pk_line PRIMARY KEY (procedure, cbo)
);
INSERT INTO "line" VALUES('0304020010','','2026-03-10',0);
CREATE TABLE link (
	token_hash VARCHAR NOT NULL, purpose VARCHAR NOT NULL, person_id INTEGER NOT NULL, subject VARCHAR NOT NULL, expires_at DATETIME NOT NULL, used_at DATETIME, CONSTRAINT pk_link PRIMARY KEY (token_hash), CONSTRAINT fk_link_person_id FOREIGN KEY(person_id) REFERENCES person (id)
);
INSERT INTO "link" VALUES('1','1',6,'1','2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000');
CREATE TABLE message_count (
	month VARCHAR NOT NULL, channel VARCHAR NOT NULL, sent INTEGER NOT NULL, templates INTEGER NOT NULL, failed INTEGER NOT NULL, dropped INTEGER NOT NULL, CONSTRAINT pk_message_count PRIMARY KEY (month, channel)
);
INSERT INTO "message_count" VALUES('1','1',1,1,1,1);
CREATE TABLE "month_run" (
	month DATE NOT NULL, partial BOOLEAN NOT NULL, planned BOOLEAN NOT NULL, plan_id INTEGER, division_id INTEGER, finished_at DATETIME, CONSTRAINT pk_month_run PRIMARY KEY (month, partial), CONSTRAINT fk_month_run_plan_id FOREIGN KEY(plan_id) REFERENCES "plan" (id), CONSTRAINT fk_month_run_division_id FOREIGN KEY(division_id) REFERENCES "plan" (id)
);
INSERT INTO "month_run" VALUES('2026-03-09',0,0,1,1,'2026-03-09 12:00:00.000000');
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
CREATE TABLE offer_decision (
	procedure VARCHAR NOT NULL, cbo VARCHAR NOT NULL, ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, removed BOOLEAN NOT NULL, decided_by VARCHAR NOT NULL, decided_at DATETIME NOT NULL, pool VARCHAR DEFAULT '' NOT NULL, CONSTRAINT pk_offer_decision PRIMARY KEY (procedure, cbo, ibge, cnes)
);
INSERT INTO "offer_decision" VALUES('1','1',1100015,'1',0,'1','2026-03-09 12:00:00.000000','1');
CREATE TABLE offer_policy (
	id INTEGER NOT NULL, declared_only BOOLEAN NOT NULL, chosen_by VARCHAR NOT NULL, chosen_at DATETIME NOT NULL, CONSTRAINT pk_offer_policy PRIMARY KEY (id)
);
INSERT INTO "offer_policy" VALUES(1,0,'1','2026-03-09 12:00:00.000000');
CREATE TABLE order_choice (
	id INTEGER NOT NULL, name VARCHAR NOT NULL, chosen_at DATETIME NOT NULL, chosen_by VARCHAR NOT NULL, CONSTRAINT pk_order_choice PRIMARY KEY (id), CONSTRAINT ck_order_choice_known_name CHECK (name IN ('hierarchy', 'nearest', 'agreed'))
);
INSERT INTO "order_choice" VALUES(1,'hierarchy','2026-03-09 12:00:00.000000','1');
CREATE TABLE outbox (
	id INTEGER NOT NULL, chat VARCHAR NOT NULL, payload JSON NOT NULL, card VARCHAR NOT NULL, urgency INTEGER NOT NULL, referral_id INTEGER, attempt_id INTEGER, queued_at DATETIME NOT NULL, done_at DATETIME, message_id VARCHAR, kind VARCHAR DEFAULT 'notice' NOT NULL, state VARCHAR DEFAULT 'owed' NOT NULL, error VARCHAR DEFAULT '' NOT NULL, template VARCHAR DEFAULT '' NOT NULL, tries INTEGER DEFAULT '0' NOT NULL, not_before DATETIME, not_after DATETIME, CONSTRAINT pk_outbox PRIMARY KEY (id), CONSTRAINT fk_outbox_attempt_id FOREIGN KEY(attempt_id) REFERENCES attempt (id), CONSTRAINT fk_outbox_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "outbox" VALUES(1,'web:clerk','{"text": "\ud83d\udfe2 Caso J6V5WFJ \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\ud83d\udd0e Op\u00e7\u00e3o 1 de 2\nHospital Escola, Santa Maria\nmesma regi\u00e3o \u00b7 50 km\nPedido enviado pelo chat. O prazo de resposta vai at\u00e9 ter. 10/03 9h.", "buttons": [[{"label": "\ud83d\udcde Ligar", "action": "call:1"}, {"label": "\u23ed Pular este", "action": "skip:1"}], [{"label": "\u22ef Mais", "action": "more:1"}]], "card": "case:1", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','case:1',2,1,1,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(2,'web:hospital','{"text": "\ud83d\udfe2 Caso J6V5WFJ\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nVoc\u00eas t\u00eam vaga? Responda at\u00e9 ter. 10/03 9h.\nToque abaixo ou escreva, por exemplo \u201csim 14/01 9h\u201d ou \u201csem vaga\u201d.", "buttons": [[{"label": "\u2705 Sim, tem vaga", "action": "yes:1"}, {"label": "\u274c N\u00e3o", "action": "no:1"}], [{"label": "\ud83d\udcac Perguntar \u00e0 origem", "action": "write:1"}]], "card": "request:1", "fresh": false, "silent": false, "authorization": "", "language": "pt", "secret": false, "kind": "request", "values": {"code": "J6V5WFJ", "procedure": "QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)", "origin": "Agudo", "priority": "Verde", "deadline": "ter. 10/03 9h"}, "files": [], "news": true, "held": ""}','request:1',2,1,1,'2026-03-09 12:00:00.000000',NULL,NULL,'request','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(3,'web:clerk','{"text": "\ud83d\udfe2 Caso T85WF6X \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\ud83d\udd0e Op\u00e7\u00e3o 1 de 2\nHospital Escola, Santa Maria\nmesma regi\u00e3o \u00b7 50 km\nPedido enviado pelo chat. O prazo de resposta vai at\u00e9 ter. 10/03 9h.", "buttons": [[{"label": "\ud83d\udcde Ligar", "action": "call:2"}, {"label": "\u23ed Pular este", "action": "skip:2"}], [{"label": "\u22ef Mais", "action": "more:2"}]], "card": "case:2", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','case:2',2,2,2,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(4,'web:hospital','{"text": "\ud83d\udfe2 Caso T85WF6X\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nVoc\u00eas t\u00eam vaga? Responda at\u00e9 ter. 10/03 9h.\nToque abaixo ou escreva, por exemplo \u201csim 14/01 9h\u201d ou \u201csem vaga\u201d.", "buttons": [[{"label": "\u2705 Sim, tem vaga", "action": "yes:2"}, {"label": "\u274c N\u00e3o", "action": "no:2"}], [{"label": "\ud83d\udcac Perguntar \u00e0 origem", "action": "write:2"}]], "card": "request:2", "fresh": false, "silent": false, "authorization": "", "language": "pt", "secret": false, "kind": "request", "values": {"code": "T85WF6X", "procedure": "QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)", "origin": "Agudo", "priority": "Verde", "deadline": "ter. 10/03 9h"}, "files": [], "news": true, "held": ""}','request:2',2,2,2,'2026-03-09 12:00:00.000000',NULL,NULL,'request','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(5,'web:clerk','{"text": "\ud83d\udfe2 Caso X7HFH6Z \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\ud83d\udd0e Op\u00e7\u00e3o 1 de 2\nHospital Escola, Santa Maria\nmesma regi\u00e3o \u00b7 50 km\nPedido enviado pelo chat. O prazo de resposta vai at\u00e9 ter. 10/03 9h.", "buttons": [[{"label": "\ud83d\udcde Ligar", "action": "call:3"}, {"label": "\u23ed Pular este", "action": "skip:3"}], [{"label": "\u22ef Mais", "action": "more:3"}]], "card": "case:3", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','case:3',2,3,3,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(6,'web:hospital','{"text": "\ud83d\udfe2 Caso X7HFH6Z\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nVoc\u00eas t\u00eam vaga? Responda at\u00e9 ter. 10/03 9h.\nToque abaixo ou escreva, por exemplo \u201csim 14/01 9h\u201d ou \u201csem vaga\u201d.", "buttons": [[{"label": "\u2705 Sim, tem vaga", "action": "yes:3"}, {"label": "\u274c N\u00e3o", "action": "no:3"}], [{"label": "\ud83d\udcac Perguntar \u00e0 origem", "action": "write:3"}]], "card": "request:3", "fresh": false, "silent": false, "authorization": "", "language": "pt", "secret": false, "kind": "request", "values": {"code": "X7HFH6Z", "procedure": "QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)", "origin": "Agudo", "priority": "Verde", "deadline": "ter. 10/03 9h"}, "files": [], "news": true, "held": ""}','request:3',2,3,3,'2026-03-09 12:00:00.000000',NULL,NULL,'request','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(7,'web:clerk','{"text": "\ud83d\udfe2 Caso Q9C8PDV \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\ud83d\udd0e Op\u00e7\u00e3o 1 de 2\nHospital Escola, Santa Maria\nmesma regi\u00e3o \u00b7 50 km\nPedido enviado pelo chat. O prazo de resposta vai at\u00e9 ter. 10/03 9h.", "buttons": [[{"label": "\ud83d\udcde Ligar", "action": "call:4"}, {"label": "\u23ed Pular este", "action": "skip:4"}], [{"label": "\u22ef Mais", "action": "more:4"}]], "card": "case:4", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','case:4',2,4,4,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(8,'web:hospital','{"text": "\ud83d\udfe2 Caso Q9C8PDV\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nVoc\u00eas t\u00eam vaga? Responda at\u00e9 ter. 10/03 9h.\nToque abaixo ou escreva, por exemplo \u201csim 14/01 9h\u201d ou \u201csem vaga\u201d.", "buttons": [[{"label": "\u2705 Sim, tem vaga", "action": "yes:4"}, {"label": "\u274c N\u00e3o", "action": "no:4"}], [{"label": "\ud83d\udcac Perguntar \u00e0 origem", "action": "write:4"}]], "card": "request:4", "fresh": false, "silent": false, "authorization": "", "language": "pt", "secret": false, "kind": "request", "values": {"code": "Q9C8PDV", "procedure": "QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)", "origin": "Agudo", "priority": "Verde", "deadline": "ter. 10/03 9h"}, "files": [], "news": true, "held": ""}','request:4',2,4,4,'2026-03-09 12:00:00.000000',NULL,NULL,'request','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(9,'web:clerk','{"text": "\ud83d\udfe2 Caso H35Z3FN \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\ud83d\udd0e Op\u00e7\u00e3o 1 de 2\nHospital Escola, Santa Maria\nmesma regi\u00e3o \u00b7 50 km\nPedido enviado pelo chat. O prazo de resposta vai at\u00e9 ter. 10/03 9h.", "buttons": [[{"label": "\ud83d\udcde Ligar", "action": "call:5"}, {"label": "\u23ed Pular este", "action": "skip:5"}], [{"label": "\u22ef Mais", "action": "more:5"}]], "card": "case:5", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','case:5',2,5,5,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(10,'web:hospital','{"text": "\ud83d\udfe2 Caso H35Z3FN\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nVoc\u00eas t\u00eam vaga? Responda at\u00e9 ter. 10/03 9h.\nToque abaixo ou escreva, por exemplo \u201csim 14/01 9h\u201d ou \u201csem vaga\u201d.", "buttons": [[{"label": "\u2705 Sim, tem vaga", "action": "yes:5"}, {"label": "\u274c N\u00e3o", "action": "no:5"}], [{"label": "\ud83d\udcac Perguntar \u00e0 origem", "action": "write:5"}]], "card": "request:5", "fresh": false, "silent": false, "authorization": "", "language": "pt", "secret": false, "kind": "request", "values": {"code": "H35Z3FN", "procedure": "QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)", "origin": "Agudo", "priority": "Verde", "deadline": "ter. 10/03 9h"}, "files": [], "news": true, "held": ""}','request:5',2,5,5,'2026-03-09 12:00:00.000000',NULL,NULL,'request','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(11,'web:clerk','{"text": "\ud83d\udfe2 Caso H4KMZTH \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\ud83d\udd0e Op\u00e7\u00e3o 1 de 2\nHospital Escola, Santa Maria\nmesma regi\u00e3o \u00b7 50 km\nPedido enviado pelo chat. O prazo de resposta vai at\u00e9 ter. 10/03 9h.", "buttons": [[{"label": "\ud83d\udcde Ligar", "action": "call:6"}, {"label": "\u23ed Pular este", "action": "skip:6"}], [{"label": "\u22ef Mais", "action": "more:6"}]], "card": "case:6", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','case:6',2,6,6,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(12,'web:hospital','{"text": "\ud83d\udfe2 Caso H4KMZTH\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nVoc\u00eas t\u00eam vaga? Responda at\u00e9 ter. 10/03 9h.\nToque abaixo ou escreva, por exemplo \u201csim 14/01 9h\u201d ou \u201csem vaga\u201d.", "buttons": [[{"label": "\u2705 Sim, tem vaga", "action": "yes:6"}, {"label": "\u274c N\u00e3o", "action": "no:6"}], [{"label": "\ud83d\udcac Perguntar \u00e0 origem", "action": "write:6"}]], "card": "request:6", "fresh": false, "silent": false, "authorization": "", "language": "pt", "secret": false, "kind": "request", "values": {"code": "H4KMZTH", "procedure": "QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)", "origin": "Agudo", "priority": "Verde", "deadline": "ter. 10/03 9h"}, "files": [], "news": true, "held": ""}','request:6',2,6,6,'2026-03-09 12:00:00.000000',NULL,NULL,'request','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(13,'web:clerk','{"text": "\ud83d\udfe2 Caso K326K4Z \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\ud83d\udd0e Op\u00e7\u00e3o 1 de 2\nHospital Escola, Santa Maria\nmesma regi\u00e3o \u00b7 50 km\nPedido enviado pelo chat. O prazo de resposta vai at\u00e9 ter. 10/03 9h.", "buttons": [[{"label": "\ud83d\udcde Ligar", "action": "call:7"}, {"label": "\u23ed Pular este", "action": "skip:7"}], [{"label": "\u22ef Mais", "action": "more:7"}]], "card": "case:7", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','case:7',2,7,7,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(14,'web:hospital','{"text": "\ud83d\udfe2 Caso K326K4Z\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nVoc\u00eas t\u00eam vaga? Responda at\u00e9 ter. 10/03 9h.\nToque abaixo ou escreva, por exemplo \u201csim 14/01 9h\u201d ou \u201csem vaga\u201d.", "buttons": [[{"label": "\u2705 Sim, tem vaga", "action": "yes:7"}, {"label": "\u274c N\u00e3o", "action": "no:7"}], [{"label": "\ud83d\udcac Perguntar \u00e0 origem", "action": "write:7"}]], "card": "request:7", "fresh": false, "silent": false, "authorization": "", "language": "pt", "secret": false, "kind": "request", "values": {"code": "K326K4Z", "procedure": "QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)", "origin": "Agudo", "priority": "Verde", "deadline": "ter. 10/03 9h"}, "files": [], "news": true, "held": ""}','request:7',2,7,7,'2026-03-09 12:00:00.000000',NULL,NULL,'request','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(15,'web:clerk','{"text": "\ud83d\udfe2 Caso N4D2NNZ \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\ud83d\udd0e Op\u00e7\u00e3o 1 de 2\nHospital Escola, Santa Maria\nmesma regi\u00e3o \u00b7 50 km\nPedido enviado pelo chat. O prazo de resposta vai at\u00e9 ter. 10/03 9h.", "buttons": [[{"label": "\ud83d\udcde Ligar", "action": "call:8"}, {"label": "\u23ed Pular este", "action": "skip:8"}], [{"label": "\u22ef Mais", "action": "more:8"}]], "card": "case:8", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','case:8',2,8,8,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(16,'web:hospital','{"text": "\ud83d\udfe2 Caso N4D2NNZ\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nVoc\u00eas t\u00eam vaga? Responda at\u00e9 ter. 10/03 9h.\nToque abaixo ou escreva, por exemplo \u201csim 14/01 9h\u201d ou \u201csem vaga\u201d.", "buttons": [[{"label": "\u2705 Sim, tem vaga", "action": "yes:8"}, {"label": "\u274c N\u00e3o", "action": "no:8"}], [{"label": "\ud83d\udcac Perguntar \u00e0 origem", "action": "write:8"}]], "card": "request:8", "fresh": false, "silent": false, "authorization": "", "language": "pt", "secret": false, "kind": "request", "values": {"code": "N4D2NNZ", "procedure": "QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)", "origin": "Agudo", "priority": "Verde", "deadline": "ter. 10/03 9h"}, "files": [], "news": true, "held": ""}','request:8',2,8,8,'2026-03-09 12:00:00.000000',NULL,NULL,'request','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(17,'web:clerk','{"text": "\ud83d\udfe2 Caso T85WF6X \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\ud83d\udd0e Op\u00e7\u00e3o 2 de 2\nPorto Alegre\nfora da macrorregi\u00e3o \u00b7 ~254 km\nPedido enviado pelo chat. O prazo de resposta vai at\u00e9 ter. 10/03 9h.\n\nJ\u00e1 consultados:\n\u2022 Hospital Escola, Santa Maria: recusou (Hospital \u00b7 Fora dos crit\u00e9rios do servi\u00e7o)", "buttons": [[{"label": "\ud83d\udcde Ligar", "action": "call:9"}, {"label": "\u23ed Pular este", "action": "skip:9"}], [{"label": "\u22ef Mais", "action": "more:2"}]], "card": "case:2", "fresh": false, "silent": true, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','case:2',2,2,9,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(18,'web:hospital','{"text": "\ud83d\udfe2 Caso T85WF6X\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nResultado: recusou (Hospital \u00b7 Fora dos crit\u00e9rios do servi\u00e7o)", "buttons": [[{"label": "\u21a9\ufe0f Desfazer", "action": "undo:2"}]], "card": "request:2", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','request:2',2,2,2,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(19,'web:capital','{"text": "\ud83d\udfe2 Caso T85WF6X\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Porto Alegre\n\nVoc\u00eas t\u00eam vaga? Responda at\u00e9 ter. 10/03 9h.\nToque abaixo ou escreva, por exemplo \u201csim 14/01 9h\u201d ou \u201csem vaga\u201d.", "buttons": [[{"label": "\u2705 Sim, tem vaga", "action": "yes:9"}, {"label": "\u274c N\u00e3o", "action": "no:9"}], [{"label": "\ud83d\udcac Perguntar \u00e0 origem", "action": "write:9"}]], "card": "request:9", "fresh": false, "silent": false, "authorization": "", "language": "pt", "secret": false, "kind": "request", "values": {"code": "T85WF6X", "procedure": "QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)", "origin": "Agudo", "priority": "Verde", "deadline": "ter. 10/03 9h"}, "files": [], "news": true, "held": ""}','request:9',2,2,9,'2026-03-09 12:00:00.000000',NULL,NULL,'request','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(20,'web:clerk','{"text": "\ud83d\udfe2 Caso T85WF6X \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\u26a0\ufe0f Nenhum destino confirmou vaga.\nEsperar o pr\u00f3ximo per\u00edodo ou enviar o caso \u00e0 regula\u00e7\u00e3o?\n\nJ\u00e1 consultados:\n\u2022 Hospital Escola, Santa Maria: recusou (Hospital \u00b7 Fora dos crit\u00e9rios do servi\u00e7o)\n\u2022 Porto Alegre: recusou (Capital \u00b7 Sem vaga)", "buttons": [[{"label": "\u23f3 Entrar na lista de espera", "action": "wait:2"}], [{"label": "\ud83d\udce8 Enviar \u00e0 regula\u00e7\u00e3o", "action": "escalate:2"}], [{"label": "\ud83d\udd04 Consultar todos de novo", "action": "again:2"}], [{"label": "\u22ef Mais", "action": "more:2"}]], "card": "case:2", "fresh": false, "silent": true, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','case:2',2,2,9,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(21,'web:capital','{"text": "\ud83d\udfe2 Caso T85WF6X\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Porto Alegre\n\nResultado: recusou (Capital \u00b7 Sem vaga)", "buttons": [[{"label": "\u21a9\ufe0f Desfazer", "action": "undo:9"}]], "card": "request:9", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','request:9',2,2,9,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(22,'web:clerk','{"text": "\ud83d\udfe2 Caso T85WF6X \u00b7 dona Zefa\n\u26a0\ufe0f Nenhum destino confirmou vaga.\nEsperar o pr\u00f3ximo per\u00edodo ou enviar o caso \u00e0 regula\u00e7\u00e3o?", "buttons": [[{"label": "\u23f3 Entrar na lista de espera", "action": "wait:2"}], [{"label": "\ud83d\udce8 Enviar \u00e0 regula\u00e7\u00e3o", "action": "escalate:2"}], [{"label": "\ud83d\udd04 Consultar todos de novo", "action": "again:2"}]], "card": "", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','',2,2,NULL,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(23,'web:clerk','{"text": "\ud83d\udfe2 Caso Q9C8PDV \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\ud83d\udce8 Est\u00e1 com a regula\u00e7\u00e3o, que decide o pr\u00f3ximo passo.", "buttons": [[{"label": "\u22ef Mais", "action": "more:4"}]], "card": "case:4", "fresh": false, "silent": true, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','case:4',2,4,4,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(24,'web:hospital','{"text": "\ud83d\udfe2 Caso Q9C8PDV\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nResultado: pedido retirado", "buttons": [], "card": "request:4", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','request:4',2,4,4,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(25,'web:regulator','{"text": "\ud83d\udfe2 Caso Q9C8PDV\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\ud83d\udce8 Este caso espera uma decis\u00e3o da regula\u00e7\u00e3o.\n\u201cusa cadeira de rodas\u201d", "buttons": [[{"label": "Ver o caso", "action": "case:4"}], [{"label": "Assumir o caso", "action": "take:4"}, {"label": "Indicar destino", "action": "assign:4"}], [{"label": "Mudar prioridade", "action": "priority:4"}, {"label": "Devolver \u00e0 origem", "action": "return:4"}]], "card": "", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','',2,4,NULL,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(26,'web:clerk','{"text": "\ud83d\udfe2 Caso H35Z3FN \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\u2705 Confirmado\nHospital Escola, Santa Maria: confirmou (Hospital)\nRua Um, 1 \u00b7 (55) 3000-0000\nmesma regi\u00e3o \u00b7 50 km\n\ud83d\udcc5 qui. 12/03/2026 9h30\n\ud83d\udcdd Orienta\u00e7\u00f5es ao paciente: \u201cusa cadeira de rodas\u201d", "buttons": [[{"label": "\ud83d\udcc5 Mudar a data", "action": "date:5"}], [{"label": "\u22ef Mais", "action": "more:5"}]], "card": "case:5", "fresh": false, "silent": true, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','case:5',2,5,5,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(27,'web:hospital','{"text": "\ud83d\udfe2 Caso H35Z3FN\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nResultado: confirmou (Hospital)\n\ud83d\udcc5 qui. 12/03/2026 9h30\n\ud83d\udcdd Orienta\u00e7\u00f5es ao paciente: \u201cusa cadeira de rodas\u201d\nSitua\u00e7\u00e3o: Confirmado", "buttons": [[{"label": "\ud83d\udcc5 Mudar a data", "action": "date:5"}], [{"label": "\u22ef Mais", "action": "more:5"}]], "card": "request:5", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','request:5',2,5,5,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(28,'web:clerk','{"text": "\ud83d\udfe2 Caso H35Z3FN \u00b7 dona Zefa\n\u2705 Hospital Escola, Santa Maria: confirmou (Hospital)\nmesma regi\u00e3o \u00b7 50 km\n\ud83d\udcc5 qui. 12/03/2026 9h30\n\ud83d\udcdd Orienta\u00e7\u00f5es ao paciente: \u201cusa cadeira de rodas\u201d", "buttons": [[{"label": "\ud83d\udcc5 Mudar a data", "action": "date:5"}], [{"label": "\u22ef Mais", "action": "more:5"}]], "card": "", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','',2,5,5,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(29,'web:clerk','{"text": "Autoriza\u00e7\u00e3o do caso H35Z3FN", "buttons": [], "card": "", "fresh": false, "silent": true, "authorization": "H35Z3FN", "language": "pt", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','',2,5,NULL,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(30,'web:clerk','{"text": "dona Zefa: \\N \"ok\"\t\ud83d\ude00\n", "buttons": [], "card": "status", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','status',2,5,NULL,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(31,'web:clerk','{"text": "\ud83d\udfe2 Caso H4KMZTH \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\u2705 Confirmado\nHospital Escola, Santa Maria: confirmou (Hospital)\nRua Um, 1 \u00b7 (55) 3000-0000\nmesma regi\u00e3o \u00b7 50 km\n\ud83d\udcc5 qui. 12/03/2026 9h30\n\ud83d\udcdd Orienta\u00e7\u00f5es ao paciente: \u201cusa cadeira de rodas\u201d", "buttons": [[{"label": "\ud83d\udcc5 Mudar a data", "action": "date:6"}], [{"label": "\u22ef Mais", "action": "more:6"}]], "card": "case:6", "fresh": false, "silent": true, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','case:6',2,6,6,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(32,'web:hospital','{"text": "\ud83d\udfe2 Caso H4KMZTH\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nResultado: confirmou (Hospital)\n\ud83d\udcc5 qui. 12/03/2026 9h30\n\ud83d\udcdd Orienta\u00e7\u00f5es ao paciente: \u201cusa cadeira de rodas\u201d\nSitua\u00e7\u00e3o: Confirmado", "buttons": [[{"label": "\ud83d\udcc5 Mudar a data", "action": "date:6"}], [{"label": "\u22ef Mais", "action": "more:6"}]], "card": "request:6", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','request:6',2,6,6,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(33,'web:clerk','{"text": "\ud83d\udfe2 Caso H4KMZTH \u00b7 dona Zefa\n\u2705 Hospital Escola, Santa Maria: confirmou (Hospital)\nmesma regi\u00e3o \u00b7 50 km\n\ud83d\udcc5 qui. 12/03/2026 9h30\n\ud83d\udcdd Orienta\u00e7\u00f5es ao paciente: \u201cusa cadeira de rodas\u201d", "buttons": [[{"label": "\ud83d\udcc5 Mudar a data", "action": "date:6"}], [{"label": "\u22ef Mais", "action": "more:6"}]], "card": "", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','',2,6,6,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(34,'web:clerk','{"text": "Autoriza\u00e7\u00e3o do caso H4KMZTH", "buttons": [], "card": "", "fresh": false, "silent": true, "authorization": "H4KMZTH", "language": "pt", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','',2,6,NULL,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(35,'web:clerk','{"text": "\ud83d\udfe2 Caso H4KMZTH \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\u2705 Compareceu\nHospital Escola, Santa Maria: confirmou (Hospital)\nRua Um, 1 \u00b7 (55) 3000-0000\nmesma regi\u00e3o \u00b7 50 km\n\ud83d\udcc5 qui. 12/03/2026 9h30\n\ud83d\udcdd Orienta\u00e7\u00f5es ao paciente: \u201cusa cadeira de rodas\u201d", "buttons": [[{"label": "\u22ef Mais", "action": "more:6"}]], "card": "case:6", "fresh": false, "silent": true, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','case:6',2,6,6,'2026-03-13 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(36,'web:hospital','{"text": "\ud83d\udfe2 Caso H4KMZTH\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nResultado: confirmou (Hospital)\n\ud83d\udcc5 qui. 12/03/2026 9h30\n\ud83d\udcdd Orienta\u00e7\u00f5es ao paciente: \u201cusa cadeira de rodas\u201d\nSitua\u00e7\u00e3o: Compareceu", "buttons": [[{"label": "\u22ef Mais", "action": "more:6"}]], "card": "request:6", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','request:6',2,6,6,'2026-03-13 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(37,'web:clerk','{"text": "\ud83d\udfe2 Caso K326K4Z \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\u2705 Confirmado\nHospital Escola, Santa Maria: confirmou (Hospital)\nRua Um, 1 \u00b7 (55) 3000-0000\nmesma regi\u00e3o \u00b7 50 km\n\ud83d\udcc5 qui. 12/03/2026 9h30\n\ud83d\udcdd Orienta\u00e7\u00f5es ao paciente: \u201cusa cadeira de rodas\u201d", "buttons": [[{"label": "\ud83d\udcc5 Mudar a data", "action": "date:7"}], [{"label": "\u22ef Mais", "action": "more:7"}]], "card": "case:7", "fresh": false, "silent": true, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','case:7',2,7,7,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(38,'web:hospital','{"text": "\ud83d\udfe2 Caso K326K4Z\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nResultado: confirmou (Hospital)\n\ud83d\udcc5 qui. 12/03/2026 9h30\n\ud83d\udcdd Orienta\u00e7\u00f5es ao paciente: \u201cusa cadeira de rodas\u201d\nSitua\u00e7\u00e3o: Confirmado", "buttons": [[{"label": "\ud83d\udcc5 Mudar a data", "action": "date:7"}], [{"label": "\u22ef Mais", "action": "more:7"}]], "card": "request:7", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','request:7',2,7,7,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(39,'web:clerk','{"text": "\ud83d\udfe2 Caso K326K4Z \u00b7 dona Zefa\n\u2705 Hospital Escola, Santa Maria: confirmou (Hospital)\nmesma regi\u00e3o \u00b7 50 km\n\ud83d\udcc5 qui. 12/03/2026 9h30\n\ud83d\udcdd Orienta\u00e7\u00f5es ao paciente: \u201cusa cadeira de rodas\u201d", "buttons": [[{"label": "\ud83d\udcc5 Mudar a data", "action": "date:7"}], [{"label": "\u22ef Mais", "action": "more:7"}]], "card": "", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','',2,7,7,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(40,'web:clerk','{"text": "Autoriza\u00e7\u00e3o do caso K326K4Z", "buttons": [], "card": "", "fresh": false, "silent": true, "authorization": "K326K4Z", "language": "pt", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','',2,7,NULL,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(41,'web:clerk','{"text": "\ud83d\udfe2 Caso K326K4Z \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\u26a0\ufe0f Faltou\nHospital Escola, Santa Maria: confirmou (Hospital)\nRua Um, 1 \u00b7 (55) 3000-0000\nmesma regi\u00e3o \u00b7 50 km\n\ud83d\udcc5 qui. 12/03/2026 9h30\n\ud83d\udcdd Orienta\u00e7\u00f5es ao paciente: \u201cusa cadeira de rodas\u201d", "buttons": [[{"label": "\ud83d\udcc5 Remarcar", "action": "date:7"}], [{"label": "\u22ef Mais", "action": "more:7"}]], "card": "case:7", "fresh": false, "silent": true, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','case:7',2,7,7,'2026-03-13 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(42,'web:hospital','{"text": "\ud83d\udfe2 Caso K326K4Z\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nResultado: confirmou (Hospital)\n\ud83d\udcc5 qui. 12/03/2026 9h30\n\ud83d\udcdd Orienta\u00e7\u00f5es ao paciente: \u201cusa cadeira de rodas\u201d\nSitua\u00e7\u00e3o: Faltou", "buttons": [[{"label": "\ud83d\udcc5 Remarcar", "action": "date:7"}], [{"label": "\u22ef Mais", "action": "more:7"}]], "card": "request:7", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','request:7',2,7,7,'2026-03-13 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(43,'web:clerk','{"text": "\ud83d\udfe2 Caso K326K4Z \u00b7 dona Zefa\n\u26a0\ufe0f O paciente faltou \u2014 Hospital", "buttons": [[{"label": "\ud83d\udcc5 Remarcar", "action": "date:7"}], [{"label": "\ud83d\udeab Cancelar o caso", "action": "cancel:7"}]], "card": "", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','',2,7,7,'2026-03-13 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(44,'web:clerk','{"text": "\ud83d\udfe2 Caso N4D2NNZ \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\u2705 Confirmado\nHospital Escola, Santa Maria: confirmou (Hospital)\nRua Um, 1 \u00b7 (55) 3000-0000\nmesma regi\u00e3o \u00b7 50 km\n\ud83d\udcc5 qui. 12/03/2026 9h30\n\ud83d\udcdd Orienta\u00e7\u00f5es ao paciente: \u201cusa cadeira de rodas\u201d", "buttons": [[{"label": "\ud83d\udcc5 Mudar a data", "action": "date:8"}], [{"label": "\u22ef Mais", "action": "more:8"}]], "card": "case:8", "fresh": false, "silent": true, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','case:8',2,8,8,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(45,'web:hospital','{"text": "\ud83d\udfe2 Caso N4D2NNZ\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nResultado: confirmou (Hospital)\n\ud83d\udcc5 qui. 12/03/2026 9h30\n\ud83d\udcdd Orienta\u00e7\u00f5es ao paciente: \u201cusa cadeira de rodas\u201d\nSitua\u00e7\u00e3o: Confirmado", "buttons": [[{"label": "\ud83d\udcc5 Mudar a data", "action": "date:8"}], [{"label": "\u22ef Mais", "action": "more:8"}]], "card": "request:8", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','request:8',2,8,8,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(46,'web:clerk','{"text": "\ud83d\udfe2 Caso N4D2NNZ \u00b7 dona Zefa\n\u2705 Hospital Escola, Santa Maria: confirmou (Hospital)\nmesma regi\u00e3o \u00b7 50 km\n\ud83d\udcc5 qui. 12/03/2026 9h30\n\ud83d\udcdd Orienta\u00e7\u00f5es ao paciente: \u201cusa cadeira de rodas\u201d", "buttons": [[{"label": "\ud83d\udcc5 Mudar a data", "action": "date:8"}], [{"label": "\u22ef Mais", "action": "more:8"}]], "card": "", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','',2,8,8,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(47,'web:clerk','{"text": "Autoriza\u00e7\u00e3o do caso N4D2NNZ", "buttons": [], "card": "", "fresh": false, "silent": true, "authorization": "N4D2NNZ", "language": "pt", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','',2,8,NULL,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(48,'web:clerk','{"text": "\ud83d\udfe2 Caso N4D2NNZ \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\ud83d\udeab Cancelado: Outro motivo", "buttons": [[{"label": "\u22ef Mais", "action": "more:8"}]], "card": "case:8", "fresh": false, "silent": true, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','case:8',2,8,8,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(49,'web:hospital','{"text": "\ud83d\udfe2 Caso N4D2NNZ\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nResultado: confirmou (Hospital)\n\ud83d\udcc5 qui. 12/03/2026 9h30\n\ud83d\udcdd Orienta\u00e7\u00f5es ao paciente: \u201cusa cadeira de rodas\u201d\nSitua\u00e7\u00e3o: Cancelado", "buttons": [[{"label": "\u22ef Mais", "action": "more:8"}]], "card": "request:8", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','request:8',2,8,8,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(50,'web:hospital','{"text": "\ud83d\udfe2 Caso N4D2NNZ\n\ud83d\udeab Cancelado: Outro motivo \u2014 Clerk: \u201cusa cadeira de rodas\u201d\nA vaga foi liberada, e a autoriza\u00e7\u00e3o n\u00e3o vale mais.", "buttons": [], "card": "", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','',2,8,8,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(51,'web:clerk','{"text": "\ud83d\udfe2 Caso X7HFH6Z \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\ud83d\udd0e Op\u00e7\u00e3o 2 de 2\nPorto Alegre\nfora da macrorregi\u00e3o \u00b7 ~254 km\nPedido enviado pelo chat. O prazo de resposta vai at\u00e9 ter. 10/03 9h.\n\nJ\u00e1 consultados:\n\u2022 Hospital Escola, Santa Maria: recusou (Hospital \u00b7 Fora dos crit\u00e9rios do servi\u00e7o)", "buttons": [[{"label": "\ud83d\udcde Ligar", "action": "call:10"}, {"label": "\u23ed Pular este", "action": "skip:10"}], [{"label": "\u22ef Mais", "action": "more:3"}]], "card": "case:3", "fresh": false, "silent": true, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','case:3',2,3,10,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(52,'web:hospital','{"text": "\ud83d\udfe2 Caso X7HFH6Z\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Hospital Escola, Santa Maria\n\nResultado: recusou (Hospital \u00b7 Fora dos crit\u00e9rios do servi\u00e7o)", "buttons": [[{"label": "\u21a9\ufe0f Desfazer", "action": "undo:3"}]], "card": "request:3", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','request:3',2,3,3,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(53,'web:capital','{"text": "\ud83d\udfe2 Caso X7HFH6Z\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Porto Alegre\n\nVoc\u00eas t\u00eam vaga? Responda at\u00e9 ter. 10/03 9h.\nToque abaixo ou escreva, por exemplo \u201csim 14/01 9h\u201d ou \u201csem vaga\u201d.", "buttons": [[{"label": "\u2705 Sim, tem vaga", "action": "yes:10"}, {"label": "\u274c N\u00e3o", "action": "no:10"}], [{"label": "\ud83d\udcac Perguntar \u00e0 origem", "action": "write:10"}]], "card": "request:10", "fresh": false, "silent": false, "authorization": "", "language": "pt", "secret": false, "kind": "request", "values": {"code": "X7HFH6Z", "procedure": "QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)", "origin": "Agudo", "priority": "Verde", "deadline": "ter. 10/03 9h"}, "files": [], "news": true, "held": ""}','request:10',2,3,10,'2026-03-09 12:00:00.000000',NULL,NULL,'request','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(54,'web:clerk','{"text": "\ud83d\udfe2 Caso X7HFH6Z \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\u26a0\ufe0f Nenhum destino confirmou vaga.\nEsperar o pr\u00f3ximo per\u00edodo ou enviar o caso \u00e0 regula\u00e7\u00e3o?\n\nJ\u00e1 consultados:\n\u2022 Hospital Escola, Santa Maria: recusou (Hospital \u00b7 Fora dos crit\u00e9rios do servi\u00e7o)\n\u2022 Porto Alegre: recusou (Capital \u00b7 Sem vaga)", "buttons": [[{"label": "\u23f3 Entrar na lista de espera", "action": "wait:3"}], [{"label": "\ud83d\udce8 Enviar \u00e0 regula\u00e7\u00e3o", "action": "escalate:3"}], [{"label": "\ud83d\udd04 Consultar todos de novo", "action": "again:3"}], [{"label": "\u22ef Mais", "action": "more:3"}]], "card": "case:3", "fresh": false, "silent": true, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','case:3',2,3,10,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(55,'web:capital','{"text": "\ud83d\udfe2 Caso X7HFH6Z\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\nDestino: Porto Alegre\n\nResultado: recusou (Capital \u00b7 Sem vaga)", "buttons": [[{"label": "\u21a9\ufe0f Desfazer", "action": "undo:10"}]], "card": "request:10", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','request:10',2,3,10,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(56,'web:clerk','{"text": "\ud83d\udfe2 Caso X7HFH6Z \u00b7 dona Zefa\n\u26a0\ufe0f Nenhum destino confirmou vaga.\nEsperar o pr\u00f3ximo per\u00edodo ou enviar o caso \u00e0 regula\u00e7\u00e3o?", "buttons": [[{"label": "\u23f3 Entrar na lista de espera", "action": "wait:3"}], [{"label": "\ud83d\udce8 Enviar \u00e0 regula\u00e7\u00e3o", "action": "escalate:3"}], [{"label": "\ud83d\udd04 Consultar todos de novo", "action": "again:3"}]], "card": "", "fresh": false, "silent": false, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": true, "held": ""}','',2,3,NULL,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
INSERT INTO "outbox" VALUES(57,'web:clerk','{"text": "\ud83d\udfe2 Caso X7HFH6Z \u00b7 dona Zefa\nQUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVAN\u00c7ADO (0304020010)\nOrigem: Agudo \u00b7 prioridade: Verde\n\n\u23f3 Na lista de espera, na posi\u00e7\u00e3o 3.\nEspera estimada: cerca de 23 dias.\nVolto a procurar sozinho quando abrir vaga ou come\u00e7ar um novo per\u00edodo.\n\nJ\u00e1 consultados:\n\u2022 Hospital Escola, Santa Maria: recusou (Hospital \u00b7 Fora dos crit\u00e9rios do servi\u00e7o)\n\u2022 Porto Alegre: recusou (Capital \u00b7 Sem vaga)", "buttons": [[{"label": "\ud83d\udce8 Enviar \u00e0 regula\u00e7\u00e3o", "action": "escalate:3"}], [{"label": "\ud83d\udd04 Consultar todos de novo", "action": "again:3"}], [{"label": "\u22ef Mais", "action": "more:3"}]], "card": "case:3", "fresh": false, "silent": true, "authorization": "", "language": "", "secret": false, "kind": "notice", "values": {}, "files": [], "news": false, "held": ""}','case:3',2,3,10,'2026-03-09 12:00:00.000000',NULL,NULL,'notice','owed','','',0,NULL,NULL);
CREATE TABLE patient (
	id INTEGER NOT NULL, town INTEGER NOT NULL, sealed VARCHAR NOT NULL, marks VARCHAR, link_hash VARCHAR, link_sealed VARCHAR NOT NULL, idle_since DATETIME, CONSTRAINT pk_patient PRIMARY KEY (id)
);
INSERT INTO "patient" VALUES(1,4300109,'gAAAAABrLXEuDASWcNKhuCXVSBCRLfmiFJCCtjWH2T3HT-HpQ7xC1MTX5-J-a-tsmOkQ1ZFeJyr89DE7DqrcWKF56nz_VVZndPx419yXSxoZ0mth-rOAsdBJWiWdv0fjVRXBJMXrsT6naNM05or4imXkFW9PLT8xeNYJTkDcgUMlGs5AMqljTMPYp7l5NTTpQhBltZ-ejHVDfiHBi57X9RfjI4C6sTmcMjdr1JnJSxlaQWbwKMrKhRfbIF2U7PqoIMNpRnI79X7w','1361f 1b9b3 8cab3 9094a b5a76 c8551 e14f5 ebab2',NULL,'',NULL);
CREATE TABLE patient_key (
	"key" BIGINT NOT NULL, patient_id INTEGER NOT NULL, CONSTRAINT pk_patient_key PRIMARY KEY ("key", patient_id), CONSTRAINT fk_patient_key_patient_id FOREIGN KEY(patient_id) REFERENCES patient (id)
)
 WITHOUT ROWID

;
INSERT INTO "patient_key" VALUES(-8374855353696697992,1);
INSERT INTO "patient_key" VALUES(1743254790896960021,1);
INSERT INTO "patient_key" VALUES(3409818677620328487,1);
CREATE TABLE patient_notice (
	id INTEGER NOT NULL, referral_id INTEGER NOT NULL, patient_id INTEGER NOT NULL, kind VARCHAR NOT NULL, standing VARCHAR NOT NULL, state VARCHAR NOT NULL, at DATETIME NOT NULL, answer VARCHAR NOT NULL, answered_at DATETIME, sealed VARCHAR NOT NULL, CONSTRAINT pk_patient_notice PRIMARY KEY (id), CONSTRAINT fk_patient_notice_patient_id FOREIGN KEY(patient_id) REFERENCES patient (id), CONSTRAINT fk_patient_notice_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "patient_notice" VALUES(1,8,1,'1','1','1','2026-03-09 12:00:00.000000','1','2026-03-09 12:00:00.000000','1');
CREATE TABLE person (
	id INTEGER NOT NULL, name VARCHAR NOT NULL, language VARCHAR NOT NULL, enrolled_at DATETIME NOT NULL, removed_at DATETIME, CONSTRAINT pk_person PRIMARY KEY (id)
);
INSERT INTO "person" VALUES(1,'Clerk','pt','2026-03-09 12:00:00.000000',NULL);
INSERT INTO "person" VALUES(2,'Neighbour','pt','2026-03-09 12:00:00.000000',NULL);
INSERT INTO "person" VALUES(3,'Hospital','pt','2026-03-09 12:00:00.000000',NULL);
INSERT INTO "person" VALUES(4,'Capital','pt','2026-03-09 12:00:00.000000',NULL);
INSERT INTO "person" VALUES(5,'Regulator','pt','2026-03-09 12:00:00.000000',NULL);
INSERT INTO "person" VALUES(6,'Admin','pt','2026-03-09 12:00:00.000000',NULL);
CREATE TABLE person_change (
	id INTEGER NOT NULL, person_id INTEGER NOT NULL, kind VARCHAR NOT NULL, former_name VARCHAR NOT NULL, role VARCHAR NOT NULL, scope VARCHAR NOT NULL, changed_by VARCHAR NOT NULL, changed_at DATETIME NOT NULL, CONSTRAINT pk_person_change PRIMARY KEY (id), CONSTRAINT ck_person_change_known_kind CHECK (kind IN ('renamed', 'granted', 'withdrawn')), CONSTRAINT fk_person_change_person_id FOREIGN KEY(person_id) REFERENCES person (id)
);
INSERT INTO "person_change" VALUES(1,6,'renamed','1','1','1','1','2026-03-09 12:00:00.000000');
CREATE TABLE phone_question (
	"key" BIGINT NOT NULL, question VARCHAR NOT NULL, asked_at DATETIME NOT NULL, CONSTRAINT pk_phone_question PRIMARY KEY ("key")
);
INSERT INTO "phone_question" VALUES(1,'1','2026-03-09 12:00:00.000000');
CREATE TABLE "plan" (
	id INTEGER NOT NULL, kind VARCHAR NOT NULL, title VARCHAR NOT NULL, month VARCHAR, created_at DATETIME NOT NULL, created_by VARCHAR NOT NULL, summary JSON NOT NULL, in_force BOOLEAN NOT NULL, adopted_at DATETIME, adopted_by VARCHAR NOT NULL, CONSTRAINT pk_plan PRIMARY KEY (id), CONSTRAINT ck_plan_known_kind CHECK (kind IN ('flows', 'division'))
);
INSERT INTO "plan" VALUES(1,'flows','1','1','2026-03-09 12:00:00.000000','1','{"a\u00e7\u00e3o": [1, null, 0.1]}',0,'2026-03-09 12:00:00.000000','1');
CREATE TABLE planned_pool (
	pool VARCHAR NOT NULL, plan_id INTEGER NOT NULL, CONSTRAINT pk_planned_pool PRIMARY KEY (pool), CONSTRAINT fk_planned_pool_plan_id FOREIGN KEY(plan_id) REFERENCES "plan" (id)
);
INSERT INTO "planned_pool" VALUES('1',1);
CREATE TABLE "pool" (
	id INTEGER NOT NULL, ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, name VARCHAR NOT NULL, period VARCHAR NOT NULL, slots INTEGER, declared_by VARCHAR NOT NULL, declared_at DATETIME, units INTEGER NOT NULL, auto_accept BOOLEAN NOT NULL, asked_for DATE, has_agenda BOOLEAN DEFAULT 0 NOT NULL, refusals_in_a_row INTEGER DEFAULT '0' NOT NULL, paused_until DATE, CONSTRAINT pk_pool PRIMARY KEY (id), CONSTRAINT ck_pool_known_period CHECK (period IN ('month', 'week')), CONSTRAINT ck_pool_not_negative CHECK (slots >= 0)
);
INSERT INTO "pool" VALUES(1,4316907,'2244306','all','month',100,'',NULL,1,0,NULL,0,0,NULL);
INSERT INTO "pool" VALUES(2,4314902,'','all','month',NULL,'',NULL,1,0,NULL,0,2,NULL);
CREATE TABLE pool_period (
	pool_id INTEGER NOT NULL, starts DATE NOT NULL, slots INTEGER, marked_full BOOLEAN NOT NULL, declared_by VARCHAR NOT NULL, declared_at DATETIME NOT NULL, freed_since_full INTEGER DEFAULT '0' NOT NULL, CONSTRAINT pk_pool_period PRIMARY KEY (pool_id, starts), CONSTRAINT ck_pool_period_not_negative CHECK (slots >= 0), CONSTRAINT fk_pool_period_pool_id FOREIGN KEY(pool_id) REFERENCES pool (id)
);
INSERT INTO "pool_period" VALUES(2,'2026-03-09',1,0,'1','2026-03-09 12:00:00.000000',1);
CREATE TABLE procedure (
	code VARCHAR NOT NULL, name VARCHAR NOT NULL, complexity INTEGER, group_name VARCHAR NOT NULL, instruments VARCHAR NOT NULL, legacy_codes VARCHAR NOT NULL, value_cents INTEGER, retired BOOLEAN NOT NULL, release INTEGER, CONSTRAINT pk_procedure PRIMARY KEY (code)
);
INSERT INTO "procedure" VALUES('0304020010','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',NULL,'','','',NULL,0,NULL);
INSERT INTO "procedure" VALUES('0407040102','HERNIOPLASTIA INGUINAL',NULL,'','','',NULL,0,NULL);
CREATE TABLE procedure_alias (
	"key" VARCHAR NOT NULL, name VARCHAR NOT NULL, procedure VARCHAR NOT NULL, cbo VARCHAR NOT NULL, mapped_by VARCHAR NOT NULL, mapped_at DATETIME NOT NULL, CONSTRAINT pk_procedure_alias PRIMARY KEY ("key")
);
INSERT INTO "procedure_alias" VALUES('1','1','1','1','1','2026-03-09 12:00:00.000000');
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
CREATE TABLE "referral" (
	id INTEGER NOT NULL, code VARCHAR NOT NULL, origin INTEGER NOT NULL, office INTEGER NOT NULL, procedure VARCHAR NOT NULL, cbo VARCHAR NOT NULL, procedure_name VARCHAR NOT NULL, priority INTEGER NOT NULL, label VARCHAR NOT NULL, status VARCHAR NOT NULL, owner_id INTEGER, regulator_id INTEGER, opened_at DATETIME NOT NULL, changed_at DATETIME NOT NULL, options JSON NOT NULL, walk INTEGER NOT NULL, fallback VARCHAR NOT NULL, due_at DATETIME, deadline DATETIME, overdue BOOLEAN NOT NULL, chases INTEGER NOT NULL, confirmed_attempt_id INTEGER, destination_ibge INTEGER, destination_cnes VARCHAR NOT NULL, confirmed_at DATETIME, visit_day DATE, visit_time TIME, visit_part VARCHAR NOT NULL, visit_reminded BOOLEAN NOT NULL, periods INTEGER NOT NULL, protocol VARCHAR NOT NULL, cancel_reason VARCHAR NOT NULL, requested_on DATE NOT NULL, line_day DATE NOT NULL, line_rank FLOAT DEFAULT '0' NOT NULL, awaits_slot BOOLEAN DEFAULT 0 NOT NULL, paused_for VARCHAR DEFAULT ('') NOT NULL, max_km INTEGER, source VARCHAR DEFAULT ('') NOT NULL, import_key VARCHAR, request_walk INTEGER DEFAULT '0' NOT NULL, pattern VARCHAR DEFAULT '' NOT NULL, CONSTRAINT pk_referral PRIMARY KEY (id), CONSTRAINT fk_referral_regulator_id FOREIGN KEY(regulator_id) REFERENCES person (id), CONSTRAINT ck_referral_known_priority CHECK (priority BETWEEN 0 AND 3), CONSTRAINT fk_referral_owner_id FOREIGN KEY(owner_id) REFERENCES person (id), CONSTRAINT uq_referral_code UNIQUE (code), CONSTRAINT ck_referral_known_status CHECK (status IN ('searching', 'exhausted', 'waiting', 'escalated', 'confirmed', 'attended', 'no-show', 'cancelled'))
);
INSERT INTO "referral" VALUES(1,'J6V5WFJ',4300109,4300109,'0304020010','','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',2,'dona Zefa','searching',1,NULL,'2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000','[[4316907, "2244306", "all", "region", 50.0, false], [4314902, "", "all", "other", 253.5, true]]',1,'exhausted','2026-03-09 16:30:00.000000','2026-03-23 12:00:00.000000',0,0,NULL,NULL,'',NULL,NULL,NULL,'',0,1,'','','2026-03-09','2026-03-09',1.0,0,'',NULL,'',NULL,0,'');
INSERT INTO "referral" VALUES(2,'T85WF6X',4300109,4300109,'0304020010','','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',2,'dona Zefa','exhausted',1,NULL,'2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000','[[4316907, "2244306", "all", "region", 50.0, false], [4314902, "", "all", "other", 253.5, true]]',1,'exhausted','2026-03-10 12:00:00.000000','2026-03-23 12:00:00.000000',0,0,NULL,NULL,'',NULL,NULL,NULL,'',0,1,'','','2026-03-09','2026-03-09',2.0,1,'',NULL,'',NULL,0,'');
INSERT INTO "referral" VALUES(3,'X7HFH6Z',4300109,4300109,'0304020010','','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',2,'dona Zefa','waiting',1,NULL,'2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000','[[4316907, "2244306", "all", "region", 50.0, false], [4314902, "", "all", "other", 253.5, true]]',1,'exhausted',NULL,NULL,0,0,NULL,NULL,'',NULL,NULL,NULL,'',0,1,'','','2026-03-09','2026-03-09',3.0,1,'',NULL,'',NULL,0,'');
INSERT INTO "referral" VALUES(4,'Q9C8PDV',4300109,4300109,'0304020010','','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',2,'dona Zefa','escalated',1,NULL,'2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000','[[4316907, "2244306", "all", "region", 50.0, false], [4314902, "", "all", "other", 253.5, true]]',1,'exhausted','2026-03-10 12:00:00.000000','2026-03-23 12:00:00.000000',0,0,NULL,NULL,'',NULL,NULL,NULL,'',0,1,'','','2026-03-09','2026-03-09',4.0,0,'',NULL,'',NULL,0,'');
INSERT INTO "referral" VALUES(5,'H35Z3FN',4300109,4300109,'0304020010','','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',2,'dona Zefa','confirmed',1,NULL,'2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000','[[4316907, "2244306", "all", "region", 50.0, false], [4314902, "", "all", "other", 253.5, true]]',1,'exhausted','2026-03-11 11:00:00.000000','2026-03-23 12:00:00.000000',0,0,5,4316907,'2244306','2026-03-09 12:00:00.000000','2026-03-12','09:30:00.000000','',0,1,'','','2026-03-09','2026-03-09',5.0,0,'',NULL,'',NULL,0,'');
INSERT INTO "referral" VALUES(6,'H4KMZTH',4300109,4300109,'0304020010','','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',2,'dona Zefa','attended',1,NULL,'2026-03-09 12:00:00.000000','2026-03-13 12:00:00.000000','[[4316907, "2244306", "all", "region", 50.0, false], [4314902, "", "all", "other", 253.5, true]]',1,'exhausted',NULL,'2026-03-23 12:00:00.000000',0,0,6,4316907,'2244306','2026-03-09 12:00:00.000000','2026-03-12','09:30:00.000000','',0,1,'','','2026-03-09','2026-03-09',6.0,0,'',NULL,'',NULL,0,'');
INSERT INTO "referral" VALUES(7,'K326K4Z',4300109,4300109,'0304020010','','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',2,'dona Zefa','no-show',1,NULL,'2026-03-09 12:00:00.000000','2026-03-13 12:00:00.000000','[[4316907, "2244306", "all", "region", 50.0, false], [4314902, "", "all", "other", 253.5, true]]',1,'exhausted',NULL,'2026-03-23 12:00:00.000000',0,0,7,4316907,'2244306','2026-03-09 12:00:00.000000','2026-03-12','09:30:00.000000','',0,1,'','','2026-03-09','2026-03-09',7.0,0,'',NULL,'',NULL,0,'');
INSERT INTO "referral" VALUES(8,'N4D2NNZ',4300109,4300109,'0304020010','','QUIMIOTERAPIA DO ADENOCARCINOMA DE COLON AVANÇADO',2,'dona Zefa','cancelled',1,NULL,'2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000','[[4316907, "2244306", "all", "region", 50.0, false], [4314902, "", "all", "other", 253.5, true]]',1,'exhausted',NULL,'2026-03-23 12:00:00.000000',0,0,8,4316907,'2244306','2026-03-09 12:00:00.000000','2026-03-12','09:30:00.000000','',0,1,'','other','2026-03-09','2026-03-09',8.0,0,'',NULL,'',NULL,0,'');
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
CREATE TABLE registry_chain (
	referral_id INTEGER NOT NULL, state VARCHAR NOT NULL, since DATETIME NOT NULL, detail VARCHAR NOT NULL, review_at DATETIME, document_id VARCHAR NOT NULL, sent_hash VARCHAR NOT NULL, absence_id INTEGER NOT NULL, refused_hash VARCHAR NOT NULL, sending_hash VARCHAR NOT NULL, sending_absence_id INTEGER NOT NULL, sending_since DATETIME, CONSTRAINT pk_registry_chain PRIMARY KEY (referral_id), CONSTRAINT fk_registry_chain_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "registry_chain" VALUES(8,'1','2026-03-09 12:00:00.000000','1','2026-03-09 12:00:00.000000','1','1',1,'1','1',1,'2026-03-09 12:00:00.000000');
CREATE TABLE registry_progress (
	id INTEGER NOT NULL, counterpart VARCHAR NOT NULL, event_id INTEGER NOT NULL, access_id INTEGER NOT NULL, CONSTRAINT pk_registry_progress PRIMARY KEY (id)
);
INSERT INTO "registry_progress" VALUES(1,'1',1,1);
CREATE TABLE registry_supplement (
	referral_id INTEGER NOT NULL, procedure VARCHAR NOT NULL, cbo VARCHAR NOT NULL, attempt_id INTEGER, destination_cnes VARCHAR NOT NULL, visit_day DATE, CONSTRAINT pk_registry_supplement PRIMARY KEY (referral_id), CONSTRAINT fk_registry_supplement_attempt_id FOREIGN KEY(attempt_id) REFERENCES attempt (id), CONSTRAINT fk_registry_supplement_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "registry_supplement" VALUES(8,'1','1',10,'1','2026-03-09');
CREATE TABLE report (
	id INTEGER NOT NULL, month DATE NOT NULL, scope VARCHAR NOT NULL, language VARCHAR NOT NULL, partial BOOLEAN NOT NULL, drawn_at DATETIME NOT NULL, subject VARCHAR NOT NULL, html BLOB NOT NULL, text BLOB NOT NULL, pdf BLOB NOT NULL, workbook BLOB NOT NULL, CONSTRAINT pk_report PRIMARY KEY (id)
);
INSERT INTO "report" VALUES(1,'2026-03-09','1','1',0,'2026-03-09 12:00:00.000000','1',X'00FF',X'00FF',X'00FF',X'00FF');
CREATE TABLE "report_email" (
	id INTEGER NOT NULL, report_id INTEGER NOT NULL, subscription_id INTEGER NOT NULL, month DATE NOT NULL, owed BOOLEAN NOT NULL, queued_at DATETIME NOT NULL, tries INTEGER NOT NULL, sent_at DATETIME, error VARCHAR NOT NULL, CONSTRAINT pk_report_email PRIMARY KEY (id), CONSTRAINT fk_report_email_report_id FOREIGN KEY(report_id) REFERENCES report (id), CONSTRAINT fk_report_email_subscription_id FOREIGN KEY(subscription_id) REFERENCES subscription (id)
);
INSERT INTO "report_email" VALUES(1,1,1,'2026-03-09',0,'2026-03-09 12:00:00.000000',1,'2026-03-09 12:00:00.000000','1');
CREATE TABLE request_file (
	id INTEGER NOT NULL, referral_id INTEGER NOT NULL, kind VARCHAR NOT NULL, size INTEGER NOT NULL, added_at DATETIME NOT NULL, sealed BLOB NOT NULL, CONSTRAINT pk_request_file PRIMARY KEY (id), CONSTRAINT fk_request_file_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "request_file" VALUES(1,8,'1',1,'2026-03-09 12:00:00.000000',X'00FF');
CREATE TABLE road (
	from_ibge INTEGER NOT NULL, to_ibge INTEGER NOT NULL, km FLOAT NOT NULL, CONSTRAINT pk_road PRIMARY KEY (from_ibge, to_ibge), CONSTRAINT ck_road_not_negative CHECK (km >= 0)
);
INSERT INTO "road" VALUES(1100015,1100015,0.1);
CREATE TABLE "role_grant" (
	person_id INTEGER NOT NULL, role VARCHAR NOT NULL, scope VARCHAR NOT NULL, CONSTRAINT pk_role_grant PRIMARY KEY (person_id, role, scope), CONSTRAINT fk_role_grant_person_id FOREIGN KEY(person_id) REFERENCES person (id), CONSTRAINT ck_role_grant_known_role CHECK (role IN ('requester', 'provider', 'regulator', 'admin', 'transport'))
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
CREATE TABLE "subscription" (
	id INTEGER NOT NULL, email VARCHAR NOT NULL, scope VARCHAR NOT NULL, name VARCHAR NOT NULL, language VARCHAR NOT NULL, person_id INTEGER, created_at DATETIME NOT NULL, ended_at DATETIME, added_by INTEGER, CONSTRAINT pk_subscription PRIMARY KEY (id), CONSTRAINT fk_subscription_person_id FOREIGN KEY(person_id) REFERENCES person (id), CONSTRAINT fk_subscription_added_by FOREIGN KEY(added_by) REFERENCES person (id)
);
INSERT INTO "subscription" VALUES(1,'1','1','1','1',6,'2026-03-09 12:00:00.000000','2026-03-09 12:00:00.000000',6);
CREATE TABLE telling_progress (
	id INTEGER NOT NULL, event_id INTEGER NOT NULL, CONSTRAINT pk_telling_progress PRIMARY KEY (id)
);
INSERT INTO "telling_progress" VALUES(1,1);
CREATE TABLE town_placement (
	ibge INTEGER NOT NULL, level VARCHAR NOT NULL, placed_by VARCHAR NOT NULL, placed_at DATETIME NOT NULL, CONSTRAINT pk_town_placement PRIMARY KEY (ibge, level), CONSTRAINT ck_town_placement_known_level CHECK (level IN ('micro', 'region', 'macro'))
);
INSERT INTO "town_placement" VALUES(1100015,'micro','1','2026-03-09 12:00:00.000000');
CREATE TABLE town_quota (
	pool VARCHAR NOT NULL, ibge INTEGER NOT NULL, cnes VARCHAR NOT NULL, origin INTEGER NOT NULL, care VARCHAR NOT NULL, since DATE NOT NULL, slots INTEGER NOT NULL, price_cents INTEGER, CONSTRAINT pk_town_quota PRIMARY KEY (pool, ibge, cnes, origin, care, since), CONSTRAINT ck_town_quota_not_negative CHECK (slots >= 0 AND price_cents >= 0)
);
INSERT INTO "town_quota" VALUES('1',1100015,'1',1,'1','2026-03-09',1,1);
CREATE TABLE treatment_session (
	referral_id INTEGER NOT NULL, day DATE NOT NULL, at TIME, state VARCHAR NOT NULL, moved BOOLEAN NOT NULL, chases INTEGER NOT NULL, CONSTRAINT pk_treatment_session PRIMARY KEY (referral_id, day), CONSTRAINT ck_treatment_session_known_state CHECK (state IN ('expected', 'attended', 'missed', 'called-off', 'closed')), CONSTRAINT fk_treatment_session_referral_id FOREIGN KEY(referral_id) REFERENCES referral (id)
);
INSERT INTO "treatment_session" VALUES(8,'2026-03-09','09:00:00.000000','expected',0,1);
CREATE TABLE "upload_piece" (
	job_id INTEGER NOT NULL, file INTEGER NOT NULL, position INTEGER NOT NULL, content BLOB NOT NULL, CONSTRAINT pk_upload_piece PRIMARY KEY (job_id, file, position), CONSTRAINT fk_upload_piece_job_id FOREIGN KEY(job_id) REFERENCES job (id)
);
INSERT INTO "upload_piece" VALUES(1,1,1,X'00FF');
CREATE INDEX inbox_pending ON inbox (id) WHERE done_at IS NULL;
CREATE INDEX ix_inbox_chat ON inbox (chat);
CREATE INDEX offers_by_destination ON offer (ibge, cnes, pool);
CREATE INDEX suspended_offers ON offer (suspended_at) WHERE suspended_at IS NOT NULL;
CREATE INDEX ix_plan_month ON "plan" (month);
CREATE UNIQUE INDEX one_report_a_scope ON report (month, scope, language);
CREATE INDEX ix_chat_group_scope ON chat (group_scope);
CREATE INDEX ix_chat_person_id ON chat (person_id);
CREATE INDEX ix_link_expires_at ON link (expires_at);
CREATE INDEX ix_production_batch_id ON production (batch_id);
CREATE INDEX production_by_month ON production (competence, procedure);
CREATE UNIQUE INDEX one_region_a_code ON region (level, code);
CREATE INDEX ix_expiry_ended_at ON expiry (ended_at);
CREATE INDEX events_with_notes ON event (at) WHERE note <> '';
CREATE INDEX ix_event_referral_id ON event (referral_id);
CREATE INDEX ix_outbox_referral_id ON outbox (referral_id);
CREATE INDEX outbox_by_card ON outbox (chat, card, id);
CREATE INDEX outbox_by_chat ON outbox (chat, id);
CREATE INDEX outbox_pending ON outbox (id, chat) WHERE done_at IS NULL;
CREATE UNIQUE INDEX one_division_in_force ON "plan" (kind) WHERE in_force AND kind = 'division';
CREATE INDEX outbox_by_message ON outbox (message_id, chat);
CREATE INDEX outbox_queues ON outbox (chat, urgency, id) WHERE done_at IS NULL;
CREATE INDEX outbox_held ON outbox (not_before) WHERE done_at IS NULL AND not_before IS NOT NULL;
CREATE INDEX outbox_troubled ON outbox (id) WHERE state IN ('failed', 'dropped');
CREATE INDEX ix_contact_phone_key ON contact (phone_key);
CREATE INDEX ix_contact_user_key ON contact (user_key);
CREATE INDEX ix_early_receipt_received_at ON early_receipt (received_at);
CREATE INDEX agendas_by_destination ON agenda_day (ibge, day);
CREATE UNIQUE INDEX one_agenda_an_hour ON agenda_day (pool, ibge, cnes, care, day, starts, source);
CREATE INDEX ix_town_quota_origin ON town_quota (origin);
CREATE INDEX ix_booking_referral_id ON booking (referral_id);
CREATE INDEX bookings_by_pool ON booking (pool, ibge, cnes, day);
CREATE UNIQUE INDEX one_booking_a_place ON booking (agenda_day_id, place);
CREATE INDEX offers_by_pool ON offer (pool);
CREATE UNIQUE INDEX one_pool_a_name ON pool (ibge, cnes, name);
CREATE INDEX pools_by_name ON pool (name);
CREATE INDEX ix_job_person_id ON job (person_id);
CREATE UNIQUE INDEX one_unfinished_job_a_key ON job (kind, "key") WHERE due_at IS NOT NULL;
CREATE INDEX jobs_due ON job (kind, due_at) WHERE due_at IS NOT NULL;
CREATE UNIQUE INDEX one_owed_email_a_month ON report_email (month, subscription_id) WHERE owed;
CREATE INDEX ix_report_email_month ON report_email (month);
CREATE INDEX ix_report_email_subscription_id ON report_email (subscription_id);
CREATE INDEX ix_report_email_report_id ON report_email (report_id);
CREATE UNIQUE INDEX one_subscription_a_scope ON subscription (email, scope);
CREATE INDEX referrals_by_month ON referral (opened_at, origin, status);
CREATE INDEX ix_referral_owner_id ON referral (owner_id);
CREATE INDEX referrals_due ON referral (due_at) WHERE due_at IS NOT NULL;
CREATE INDEX referrals_by_status ON referral (status, priority, opened_at);
CREATE INDEX referrals_by_change ON referral (changed_at);
CREATE INDEX referrals_by_destination ON referral (destination_ibge, status);
CREATE INDEX referrals_by_office ON referral (office, status);
CREATE INDEX referrals_by_origin ON referral (origin, status);
CREATE INDEX ix_referral_opened_at ON referral (opened_at);
CREATE INDEX the_line ON referral (procedure, cbo, priority, line_day, line_rank, id) WHERE status IN ('searching', 'exhausted', 'waiting', 'escalated');
CREATE INDEX waiting_by_care ON referral (procedure, cbo, priority, line_day, line_rank, id) WHERE awaits_slot;
CREATE INDEX waiting_by_town ON referral (procedure, cbo, origin, priority, line_day, line_rank, id) WHERE awaits_slot;
CREATE INDEX confirmed_by_care ON referral (procedure, cbo, confirmed_at) WHERE confirmed_at IS NOT NULL;
CREATE INDEX referrals_by_protocol ON referral (protocol) WHERE protocol <> '';
CREATE UNIQUE INDEX one_case_an_imported_row ON referral (import_key) WHERE import_key IS NOT NULL;
CREATE INDEX batches_owed ON batch (step) WHERE announced_at IS NULL;
CREATE INDEX batches_by_place ON batch (ibge, side, created_at);
CREATE INDEX open_attempts_by_destination ON attempt (ibge) WHERE outcome IS NULL;
CREATE INDEX holds_by_pool ON attempt (pool, ibge) WHERE outcome IS NULL;
CREATE INDEX answers_by_month ON attempt (outcome, closed_at, ibge, cnes, referral_id);
CREATE INDEX ix_attempt_referral_id ON attempt (referral_id);
CREATE UNIQUE INDEX one_open_attempt_a_case ON attempt (referral_id) WHERE outcome IS NULL;
CREATE INDEX ix_attempt_closed_at ON attempt (closed_at);
CREATE INDEX attempts_by_list ON attempt (list_id) WHERE list_id IS NOT NULL;
CREATE UNIQUE INDEX patients_by_link ON patient (link_hash) WHERE link_hash IS NOT NULL;
CREATE INDEX patients_by_town ON patient (town, marks);
CREATE INDEX patients_unindexed ON patient (id) WHERE marks IS NULL;
CREATE INDEX patients_without_cases ON patient (idle_since) WHERE idle_since IS NOT NULL;
CREATE INDEX ix_patient_key_patient_id ON patient_key (patient_id);
CREATE INDEX ix_case_patient_patient_id ON case_patient (patient_id);
CREATE INDEX patients_to_tell ON case_patient (look_at) WHERE look_at IS NOT NULL;
CREATE INDEX ix_patient_notice_patient_id ON patient_notice (patient_id);
CREATE INDEX ix_patient_notice_referral_id ON patient_notice (referral_id);
CREATE INDEX notices_for_the_clerk ON patient_notice (id) WHERE state = 'by-hand';
CREATE INDEX notices_on_their_way ON patient_notice (id) WHERE state = 'queued';
CREATE INDEX ix_request_file_referral_id ON request_file (referral_id);
CREATE INDEX ix_identity_access_referral_id ON identity_access (referral_id);
CREATE INDEX ix_identity_access_patient_id ON identity_access (patient_id);
CREATE INDEX referrals_on_hold ON referral (paused_for) WHERE paused_for <> '';
CREATE INDEX chains_by_state ON registry_chain (state, since);
CREATE INDEX chains_to_review ON registry_chain (review_at) WHERE review_at IS NOT NULL;
CREATE INDEX ix_person_change_person_id ON person_change (person_id);
CREATE INDEX sessions_by_state ON treatment_session (state, day);
CREATE INDEX grants_by_scope ON role_grant (role, scope);
COMMIT;
