-- A store of format 1, as an agent of commit d7a1b03 wrote it.
BEGIN TRANSACTION;
CREATE TABLE bugcast_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT bugcast_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "bugcast_version" VALUES('0001');
CREATE TABLE forecasts (
	project TEXT NOT NULL, 
	release TEXT NOT NULL, 
	starts DATETIME NOT NULL, 
	ends DATETIME NOT NULL, 
	low BIGINT NOT NULL, 
	median BIGINT NOT NULL, 
	high BIGINT NOT NULL, 
	outcome BIGINT, 
	PRIMARY KEY (project, release, starts)
);
INSERT INTO "forecasts" VALUES('p','1.0','2024-01-07 13:43:56.000000','2024-01-14 13:43:56.000000',4,13,41,4);
INSERT INTO "forecasts" VALUES('p','1.0','2024-01-12 00:40:56.000000','2024-01-19 00:40:56.000000',2,7,19,4);
INSERT INTO "forecasts" VALUES('p','1.0','2024-01-18 23:24:58.000000','2024-01-25 23:24:58.000000',1,3,8,7);
INSERT INTO "forecasts" VALUES('p','1.0','2024-01-23 01:46:13.000000','2024-01-30 01:46:13.000000',1,4,10,5);
INSERT INTO "forecasts" VALUES('p','1.0','2024-01-28 02:43:26.000000','2024-02-04 02:43:26.000000',1,4,9,2);
INSERT INTO "forecasts" VALUES('p','1.0','2024-02-06 00:35:51.000000','2024-02-13 00:35:51.000000',0,3,8,2);
INSERT INTO "forecasts" VALUES('p','1.0','2024-02-22 23:31:54.000000','2024-02-29 23:31:54.000000',0,1,4,1);
INSERT INTO "forecasts" VALUES('p','1.0','2024-06-17 11:00:22.000000','2024-06-24 11:00:22.000000',0,0,2,NULL);
CREATE TABLE issues (
	source_id INTEGER NOT NULL, 
	id TEXT NOT NULL, 
	listing BIGINT NOT NULL, 
	facts TEXT NOT NULL, 
	PRIMARY KEY (source_id, id), 
	FOREIGN KEY(source_id) REFERENCES sources (id)
)
 WITHOUT ROWID

;
INSERT INTO "issues" VALUES(1,'X-1',8,'{"created":"2024-01-01T14:15:44+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-10',8,'{"created":"2024-01-07T04:03:27+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-11',8,'{"created":"2024-01-07T09:33:37+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-12',8,'{"created":"2024-01-07T13:43:56+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-13',8,'{"created":"2024-01-08T07:53:06+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-14',8,'{"created":"2024-01-10T05:56:04+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-15',8,'{"created":"2024-01-10T23:20:48+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-16',8,'{"created":"2024-01-12T00:40:56+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-17',8,'{"created":"2024-01-14T18:35:42+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-18',8,'{"created":"2024-01-16T06:45:06+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-19',8,'{"created":"2024-01-16T17:24:09+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-2',8,'{"created":"2024-01-01T22:57:04+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-20',8,'{"created":"2024-01-18T23:24:58+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-21',8,'{"created":"2024-01-19T10:59:37+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-22',8,'{"created":"2024-01-21T19:54:00+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-23',8,'{"created":"2024-01-22T11:03:14+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-24',8,'{"created":"2024-01-23T01:46:13+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-25',8,'{"created":"2024-01-23T06:58:00+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-26',8,'{"created":"2024-01-24T07:36:08+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-27',8,'{"created":"2024-01-24T22:22:10+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-28',8,'{"created":"2024-01-28T02:43:26+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-29',8,'{"created":"2024-01-29T16:39:35+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-3',8,'{"created":"2024-01-02T04:25:43+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-30',8,'{"created":"2024-02-03T13:03:46+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-31',8,'{"created":"2024-02-05T23:54:09+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-32',8,'{"created":"2024-02-06T00:35:51+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-33',8,'{"created":"2024-02-08T01:04:50+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-34',8,'{"created":"2024-02-10T14:48:34+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-35',8,'{"created":"2024-02-19T13:30:02+00:00","type":"Bug","status":"Open","severity":"Blocker","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-36',8,'{"created":"2024-02-22T23:31:54+00:00","type":"Bug","status":"Open","severity":"Blocker","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-37',8,'{"created":"2024-02-26T19:11:03+00:00","type":"Bug","status":"Open","severity":"Blocker","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-38',8,'{"created":"2024-03-16T02:55:28+00:00","type":"Bug","status":"Open","severity":"Blocker","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-39',8,'{"created":"2024-04-17T12:12:34+00:00","type":"Bug","status":"Open","severity":"Blocker","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-4',8,'{"created":"2024-01-03T07:22:25+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-40',8,'{"created":"2024-06-17T11:00:22+00:00","type":"Bug","status":"Open","severity":"Blocker","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-5',8,'{"created":"2024-01-03T13:48:18+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-6',8,'{"created":"2024-01-04T03:43:20+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-7',8,'{"created":"2024-01-05T04:08:09+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-8',8,'{"created":"2024-01-05T14:41:20+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO "issues" VALUES(1,'X-9',8,'{"created":"2024-01-05T17:15:07+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
CREATE TABLE projects (
	name TEXT NOT NULL, 
	source_id INTEGER NOT NULL, 
	as_of DATETIME, 
	last_success DATETIME, 
	revision BIGINT NOT NULL, 
	PRIMARY KEY (name), 
	FOREIGN KEY(source_id) REFERENCES sources (id)
);
INSERT INTO "projects" VALUES('p',1,'2024-06-17 11:00:22.000000','2026-12-19 19:43:04.027371',8);
CREATE TABLE sources (
	id INTEGER NOT NULL, 
	project TEXT NOT NULL, 
	origin TEXT NOT NULL, 
	cursor TEXT, 
	listing BIGINT NOT NULL, 
	listing_open BOOLEAN NOT NULL, 
	listed_at DATETIME, 
	PRIMARY KEY (id)
);
INSERT INTO "sources" VALUES(1,'p','4804f4109098d2db','{"version":"1975 1797709383563137779 1797709383563137779","size":40,"last_id":"X-40","newest":"2024-06-17T11:00:22Z"}',8,0,'2026-12-19 19:43:03.585148');
CREATE TABLE streams (
	project TEXT NOT NULL, 
	release TEXT NOT NULL, 
	document TEXT NOT NULL, 
	PRIMARY KEY (project, release)
);
INSERT INTO "streams" VALUES('p','1.0','{"view":{"observed":40,"open":6,"report":{"status":"converged","reason":"","model":"goel-okumoto","intensity":0.0025985257672275198,"mtbf":384.8335901117284,"reliability":0.9974532239343515,"remaining_faults":0.06874116454209656,"release_in":null,"release_cost":null,"target_in":null,"outlook":{"horizon":7.0,"band":[0,0,2],"mean":0.3758511408746333,"trust":0.58924720032989,"weights":{"goel-okumoto":1.0},"remaining":[0.0,1.0],"regression":false,"warnings":[],"readiness":{"verdict":"ready","reasons":["The chance of at most 3 failures in the next 7 days is 98%, which meets the 90% required."],"probability":0.9806145773435606,"ready_in":[0.0,0.0,0.0],"is_stale":false}},"picture":{"observed":[[-168.45858796296295,-167.8643287037037,-167.50229166666665,-167.27406249999999,-166.15135416666666,-165.88337962962962,-165.30349537037037,-164.28626157407408,-163.84655092592592,-163.73975694444442,-162.28952546296296,-162.06024305555553,-161.88641203703702,-161.13004629629629,-159.21131944444443,-158.4858101851852,-157.43016203703704,-154.6837962962963,-153.1772685185185,-152.7334837962963,-150.48291666666665,-150.00052083333333,-147.6294212962963,-146.99800925925925,-146.38482638888888,-146.16831018518516,-145.14182870370368,-144.52652777777777,-141.34509259259258,-139.76443287037037,-134.91430555555553,-132.46265046296296,-132.4336921296296,-130.4135648148148,-127.84152777777777,-118.8960648148148,-115.47810185185185,-111.65924768518516,-93.3367361111111,-60.949861111111105,0.0],[0.0,1.0,2.0,3.0,4.0,5.0,6.0,7.0,8.0,9.0,10.0,11.0,12.0,13.0,14.0,15.0,16.0,17.0,18.0,19.0,20.0,21.0,22.0,23.0,24.0,25.0,26.0,27.0,28.0,29.0,30.0,31.0,32.0,33.0,34.0,35.0,36.0,37.0,38.0,39.0,40.0]],"fitted":[[-168.45858796296295,-165.02065759637188,-161.5827272297808,-158.1447968631897,-154.70686649659862,-151.26893613000755,-147.83100576341647,-144.3930753968254,-140.9551450302343,-137.51721466364322,-134.07928429705214,-130.64135393046107,-127.20342356386999,-123.7654931972789,-120.32756283068782,-116.88963246409674,-113.45170209750566,-110.01377173091458,-106.5758413643235,-103.13791099773242,-99.69998063114133,-96.26205026455025,-92.82411989795918,-89.38618953136809,-85.94825916477701,-82.51032879818594,-79.07239843159485,-75.63446806500377,-72.1965376984127,-68.75860733182161,-65.32067696523053,-61.88274659863944,-58.44481623204837,-55.00688586545729,-51.5689554988662,-48.13102513227513,-44.69309476568404,-41.25516439909296,-37.81723403250189,-34.37930366591081,-30.941373299319707,-27.503442932728632,-24.065512566137556,-20.62758219954648,-17.189651832955406,-13.75172146636433,-10.313791099773226,-6.875860733182151,-3.4379303665910754,0.0],[0.0,4.883129073882952,9.171157107424216,12.936608345397467,16.243168590491027,19.146762333566056,21.696498615351487,23.935501617117175,25.901640028265078,27.628167526773403,29.144285205062943,30.47563545370248,31.644735656103833,32.671359029368354,33.57286905251964,34.36451313837159,35.059680515960686,35.67012868515788,36.20618227353048,36.67690765875857,37.090266310028575,37.45324944189633,37.77199625804673,38.05189778482903,38.29768805072489,38.513524153884646,38.70305657192975,38.86949090318446,39.01564208357841,39.14398199620047,39.25668127873408,39.35564603587081,39.442550077626436,39.51886322881249,39.58587618846654,39.64472235969392,39.69639701913292,39.74177415026044,39.78162122524297,39.816612185341405,39.84733883940941,39.874320873270705,39.89801463926553,39.91882087462585,39.93709147922131,39.95313546730961,39.967224193954266,39.97959594450501,39.990459964763915,40.0]],"fan":[[[0.0,1.75,3.5,5.25,7.0],[40.0,40.0,40.0,40.0,40.0]],[[0.0,1.75,3.5,5.25,7.0],[40.0,40.0,40.0,40.0,40.0]],[[0.0,1.75,3.5,5.25,7.0],[40.0,41.0,42.0,42.0,42.0]]],"rates":[[-168.45858796296295,-161.43948013117284,-154.4203722993827,-147.40126446759257,-140.38215663580246,-133.36304880401235,-126.34394097222221,-119.32483314043209,-112.30572530864197,-105.28661747685184,-98.26750964506172,-91.2484018132716,-84.22929398148148,-77.21018614969135,-70.19107831790123,-63.17197048611111,-56.152862654320984,-49.13375482253086,-42.11464699074074,-35.0955391589506,-28.076431327160492,-21.057323495370383,-14.038215663580246,-7.019107831790109,0.0],[0.0,1.709618984004064,0.7123412433350268,0.7123412433350268,0.854809492002032,0.2849364973340107,0.5698729946680214,0.0,0.2849364973340107,0.14246824866700536,0.0,0.14246824866700536,0.0,0.0,0.0,0.0,0.14246824866700536,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.14246824866700564]],"trend":"Reliability is growing (Laplace -7.9).","costs":null,"models":[{"model":"goel-okumoto","status":"converged","aic":129.9091070266847,"intensity":0.0025985257672275198,"remaining_faults":0.06874116454209656}]}},"as_of":"2024-06-17T11:00:22+00:00","track_record":{"scored":7,"inside":7,"above":0}},"fingerprint":"8d661e296174bf50f8b56a820c1ebdee","estimates":{"goel-okumoto":{"status":"converged","reason":"","params":{"a":40.0687411645421,"b":0.037801596532981034},"log_likelihood":-62.95455351334235,"state":{"task":["Likelihood","b"],"failures":40,"end":168.45858796296295,"optima":[[1.8512860098942518]],"drift":2}}},"skipped":[],"format":1}');
CREATE INDEX ix_sources_project ON sources (project);
COMMIT;
