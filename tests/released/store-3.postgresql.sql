-- A store of format 3, as an agent of version 0.2.0 wrote it.
CREATE TABLE public.bugcast_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.forecasts (
    project text NOT NULL,
    release text NOT NULL,
    starts timestamp without time zone NOT NULL,
    ends timestamp without time zone NOT NULL,
    low bigint NOT NULL,
    median bigint NOT NULL,
    high bigint NOT NULL,
    outcome bigint,
    open_low bigint,
    open_high bigint,
    open_outcome bigint,
    policy text,
    is_ready boolean,
    wait_low double precision,
    wait_high double precision
);
CREATE TABLE public.issues (
    source_id integer NOT NULL,
    id text NOT NULL,
    listing bigint NOT NULL,
    facts text NOT NULL
);
CREATE TABLE public.projects (
    name text NOT NULL,
    source_id integer NOT NULL,
    as_of timestamp without time zone,
    last_success timestamp without time zone,
    revision bigint NOT NULL
);
CREATE TABLE public.sources (
    id integer NOT NULL,
    project text NOT NULL,
    origin text NOT NULL,
    cursor text,
    listing bigint NOT NULL,
    listing_open boolean NOT NULL,
    listed_at timestamp without time zone,
    calendar text,
    lacks_facts boolean DEFAULT false NOT NULL,
    has_titles boolean DEFAULT true NOT NULL,
    doubted_in bigint
);
CREATE SEQUENCE public.sources_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.sources_id_seq OWNED BY public.sources.id;
CREATE TABLE public.streams (
    project text NOT NULL,
    release text NOT NULL,
    document text NOT NULL
);
ALTER TABLE ONLY public.sources ALTER COLUMN id SET DEFAULT nextval('public.sources_id_seq'::regclass);
INSERT INTO public.bugcast_version VALUES ('0003');
INSERT INTO public.forecasts VALUES ('p', '1.0', '2024-01-07 13:43:56', '2024-01-14 13:43:56', 4, 11, 29, 4, NULL, NULL, NULL, '78072d0c38c2601e', false, 123.2, 1000000000);
INSERT INTO public.forecasts VALUES ('p', '1.0', '2024-01-12 00:40:56', '2024-01-19 00:40:56', 3, 7, 17, 4, NULL, NULL, NULL, '78072d0c38c2601e', false, 34.625, 120.27272727272727);
INSERT INTO public.forecasts VALUES ('p', '1.0', '2024-01-18 23:24:58', '2024-01-25 23:24:58', 1, 3, 8, 7, NULL, NULL, NULL, '78072d0c38c2601e', false, 16.89423076923077, 53.375);
INSERT INTO public.forecasts VALUES ('p', '1.0', '2024-01-23 01:46:13', '2024-01-30 01:46:13', 1, 4, 9, 5, NULL, NULL, NULL, '78072d0c38c2601e', false, 28.21875, 75.25);
INSERT INTO public.forecasts VALUES ('p', '1.0', '2024-01-28 02:43:26', '2024-02-04 02:43:26', 1, 4, 9, 2, NULL, NULL, NULL, '78072d0c38c2601e', false, 30.53448275862069, 85.16666666666667);
INSERT INTO public.forecasts VALUES ('p', '1.0', '2024-02-06 00:35:51', '2024-02-13 00:35:51', 0, 3, 7, 2, NULL, NULL, NULL, '78072d0c38c2601e', false, 21.5625, 71.75);
INSERT INTO public.forecasts VALUES ('p', '1.0', '2024-02-22 23:31:54', '2024-02-29 23:31:54', 0, 1, 4, 1, NULL, NULL, NULL, '78072d0c38c2601e', false, 3.928571428571429, 43.55555555555556);
INSERT INTO public.forecasts VALUES ('p', '1.0', '2024-06-17 11:00:22', '2024-06-24 11:00:22', 0, 0, 1, NULL, NULL, NULL, NULL, '78072d0c38c2601e', true, 0, 0);
INSERT INTO public.issues VALUES (1, 'X-1', 8, '{"created":"2024-01-01T14:15:44+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-2', 8, '{"created":"2024-01-01T22:57:04+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-3', 8, '{"created":"2024-01-02T04:25:43+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-4', 8, '{"created":"2024-01-03T07:22:25+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-5', 8, '{"created":"2024-01-03T13:48:18+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-6', 8, '{"created":"2024-01-04T03:43:20+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-7', 8, '{"created":"2024-01-05T04:08:09+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-8', 8, '{"created":"2024-01-05T14:41:20+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-9', 8, '{"created":"2024-01-05T17:15:07+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-10', 8, '{"created":"2024-01-07T04:03:27+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-11', 8, '{"created":"2024-01-07T09:33:37+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-12', 8, '{"created":"2024-01-07T13:43:56+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-13', 8, '{"created":"2024-01-08T07:53:06+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-14', 8, '{"created":"2024-01-10T05:56:04+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-15', 8, '{"created":"2024-01-10T23:20:48+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-16', 8, '{"created":"2024-01-12T00:40:56+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-17', 8, '{"created":"2024-01-14T18:35:42+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-18', 8, '{"created":"2024-01-16T06:45:06+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-19', 8, '{"created":"2024-01-16T17:24:09+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-20', 8, '{"created":"2024-01-18T23:24:58+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-21', 8, '{"created":"2024-01-19T10:59:37+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-22', 8, '{"created":"2024-01-21T19:54:00+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-23', 8, '{"created":"2024-01-22T11:03:14+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-24', 8, '{"created":"2024-01-23T01:46:13+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-25', 8, '{"created":"2024-01-23T06:58:00+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-26', 8, '{"created":"2024-01-24T07:36:08+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-27', 8, '{"created":"2024-01-24T22:22:10+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-28', 8, '{"created":"2024-01-28T02:43:26+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-29', 8, '{"created":"2024-01-29T16:39:35+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-30', 8, '{"created":"2024-02-03T13:03:46+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-31', 8, '{"created":"2024-02-05T23:54:09+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-32', 8, '{"created":"2024-02-06T00:35:51+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-33', 8, '{"created":"2024-02-08T01:04:50+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-34', 8, '{"created":"2024-02-10T14:48:34+00:00","is_open":false,"type":"Bug","status":"Closed","severity":"Major","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-35', 8, '{"created":"2024-02-19T13:30:02+00:00","type":"Bug","status":"Open","severity":"Blocker","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-36', 8, '{"created":"2024-02-22T23:31:54+00:00","type":"Bug","status":"Open","severity":"Blocker","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-37', 8, '{"created":"2024-02-26T19:11:03+00:00","type":"Bug","status":"Open","severity":"Blocker","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-38', 8, '{"created":"2024-03-16T02:55:28+00:00","type":"Bug","status":"Open","severity":"Blocker","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-39', 8, '{"created":"2024-04-17T12:12:34+00:00","type":"Bug","status":"Open","severity":"Blocker","affected_versions":["1.0"]}');
INSERT INTO public.issues VALUES (1, 'X-40', 8, '{"created":"2024-06-17T11:00:22+00:00","type":"Bug","status":"Open","severity":"Blocker","affected_versions":["1.0"]}');
INSERT INTO public.projects VALUES ('p', 1, '2024-06-17 11:00:22', '2026-12-19 23:08:27.062105', 8);
INSERT INTO public.sources VALUES (1, 'p', '9cdaf5eecf27b004', '{"version":"2 1975 1797721706535211003 1797721706535211003","size":40,"last_id":"X-40","newest":"2024-06-17T11:00:22Z"}', 8, false, '2026-12-19 23:08:26.598139', NULL, false, true, NULL);
INSERT INTO public.streams VALUES ('p', '1.0', '{"view":{"release":"1.0","failures":40,"open":6,"as_of":"2024-06-17T11:00:22+00:00","dates":{"ship_on":"2024-06-01","shipped":null},"status":"converged","reason":"","best":{"model":"goel-okumoto","intensity":0.0025985257672275198,"mtbf":384.8335901117284,"reliability":0.9974532239343515,"remaining_faults":0.06874116454209656,"release_in":null,"release_cost":null,"target_in":null},"expected":{"horizon":7.0,"failures":[0,0,1],"mean":0.1665265275450475,"trust":0.5801904793235021,"weights":{"goel-okumoto":1.0},"fewest_in_all":0.0,"most_in_all":1.0,"open":null},"signals":{"is_regression":false,"is_quiet":false,"warning":""},"warnings":[],"readiness":{"limits":[{"name":"new failures","is_met":true,"text":"The chance of at most 3 failures in the next 7 days is 99.9%, which meets the bar of 97% for a confidence of 90%.","value":0.9991305772069579,"bound":0.97,"unit":"chance"},{"name":"open failures","is_met":true,"text":"Open failures: 6, within the limit of 9.","value":6,"bound":9,"unit":"count"}],"as_of":"2024-06-17T11:00:22+00:00","probability":0.9991305772069579,"ready_date":{"times":[0],"chances":[1]},"held_back_by":null,"ship_on":"2024-06-01","what_ifs":null,"notes":[],"doubts":[],"is_stale":false},"blockers":[{"id":"X-35","title":"","url":"","severity":"Blocker","created":"2024-02-19T13:30:02+00:00","labels":[],"is_aimed_elsewhere":false,"priority":"","is_failure":true},{"id":"X-36","title":"","url":"","severity":"Blocker","created":"2024-02-22T23:31:54+00:00","labels":[],"is_aimed_elsewhere":false,"priority":"","is_failure":true},{"id":"X-37","title":"","url":"","severity":"Blocker","created":"2024-02-26T19:11:03+00:00","labels":[],"is_aimed_elsewhere":false,"priority":"","is_failure":true},{"id":"X-38","title":"","url":"","severity":"Blocker","created":"2024-03-16T02:55:28+00:00","labels":[],"is_aimed_elsewhere":false,"priority":"","is_failure":true},{"id":"X-39","title":"","url":"","severity":"Blocker","created":"2024-04-17T12:12:34+00:00","labels":[],"is_aimed_elsewhere":false,"priority":"","is_failure":true},{"id":"X-40","title":"","url":"","severity":"Blocker","created":"2024-06-17T11:00:22+00:00","labels":[],"is_aimed_elsewhere":false,"priority":"","is_failure":true}],"open_blockers":6,"doubts":[],"plots":{"observed":[[-168.45858796296295,-167.8643287037037,-167.50229166666665,-167.27406249999999,-166.15135416666666,-165.88337962962962,-165.30349537037037,-164.28626157407408,-163.84655092592592,-163.73975694444442,-162.28952546296296,-162.06024305555553,-161.88641203703702,-161.13004629629629,-159.21131944444443,-158.4858101851852,-157.43016203703704,-154.6837962962963,-153.1772685185185,-152.7334837962963,-150.48291666666665,-150.00052083333333,-147.6294212962963,-146.99800925925925,-146.38482638888888,-146.16831018518516,-145.14182870370368,-144.52652777777777,-141.34509259259258,-139.76443287037037,-134.91430555555553,-132.46265046296296,-132.4336921296296,-130.4135648148148,-127.84152777777777,-118.8960648148148,-115.47810185185185,-111.65924768518516,-93.3367361111111,-60.949861111111105,0.0],[0.0,1.0,2.0,3.0,4.0,5.0,6.0,7.0,8.0,9.0,10.0,11.0,12.0,13.0,14.0,15.0,16.0,17.0,18.0,19.0,20.0,21.0,22.0,23.0,24.0,25.0,26.0,27.0,28.0,29.0,30.0,31.0,32.0,33.0,34.0,35.0,36.0,37.0,38.0,39.0,40.0]],"fitted":[[-168.45858796296295,-165.02065759637188,-161.5827272297808,-158.1447968631897,-154.70686649659862,-151.26893613000755,-147.83100576341647,-144.3930753968254,-140.9551450302343,-137.51721466364322,-134.07928429705214,-130.64135393046107,-127.20342356386999,-123.7654931972789,-120.32756283068782,-116.88963246409674,-113.45170209750566,-110.01377173091458,-106.5758413643235,-103.13791099773242,-99.69998063114133,-96.26205026455025,-92.82411989795918,-89.38618953136809,-85.94825916477701,-82.51032879818594,-79.07239843159485,-75.63446806500377,-72.1965376984127,-68.75860733182161,-65.32067696523053,-61.88274659863944,-58.44481623204837,-55.00688586545729,-51.5689554988662,-48.13102513227513,-44.69309476568404,-41.25516439909296,-37.81723403250189,-34.37930366591081,-30.941373299319707,-27.503442932728632,-24.065512566137556,-20.62758219954648,-17.189651832955406,-13.75172146636433,-10.313791099773226,-6.875860733182151,-3.4379303665910754,0.0],[0.0,4.883129073882952,9.171157107424216,12.936608345397467,16.243168590491027,19.146762333566056,21.696498615351487,23.935501617117175,25.901640028265078,27.628167526773403,29.144285205062943,30.47563545370248,31.644735656103833,32.671359029368354,33.57286905251964,34.36451313837159,35.059680515960686,35.67012868515788,36.20618227353048,36.67690765875857,37.090266310028575,37.45324944189633,37.77199625804673,38.05189778482903,38.29768805072489,38.513524153884646,38.70305657192975,38.86949090318446,39.01564208357841,39.14398199620047,39.25668127873408,39.35564603587081,39.442550077626436,39.51886322881249,39.58587618846654,39.64472235969392,39.69639701913292,39.74177415026044,39.78162122524297,39.816612185341405,39.84733883940941,39.874320873270705,39.89801463926553,39.91882087462585,39.93709147922131,39.95313546730961,39.967224193954266,39.97959594450501,39.990459964763915,40.0]],"fan":[[[0.0,1.75,3.5,5.25,7.0],[40.0,40.0,40.0,40.0,40.0]],[[0.0,1.75,3.5,5.25,7.0],[40.0,40.0,40.0,40.0,40.0]],[[0.0,1.75,3.5,5.25,7.0],[40.0,40.0,41.0,41.0,41.0]]],"rates":[[-168.45858796296295,-161.43948013117284,-154.4203722993827,-147.40126446759257,-140.38215663580246,-133.36304880401235,-126.34394097222221,-119.32483314043209,-112.30572530864197,-105.28661747685184,-98.26750964506172,-91.2484018132716,-84.22929398148148,-77.21018614969135,-70.19107831790123,-63.17197048611111,-56.152862654320984,-49.13375482253086,-42.11464699074074,-35.0955391589506,-28.076431327160492,-21.057323495370383,-14.038215663580246,-7.019107831790109,0.0],[0.0,1.709618984004064,0.7123412433350268,0.7123412433350268,0.854809492002032,0.2849364973340107,0.5698729946680214,0.0,0.2849364973340107,0.14246824866700536,0.0,0.14246824866700536,0.0,0.0,0.0,0.0,0.14246824866700536,0.0,0.0,0.0,0.0,0.0,0.0,0.0,0.14246824866700564]],"trend":"Reliability is growing (Laplace -7.9).","costs":null,"models":[{"model":"goel-okumoto","status":"converged","aic":129.9091070266847,"intensity":0.0025985257672275198,"remaining_faults":0.06874116454209656}]},"track_record":{"scored":7,"inside":7,"above":0,"open_scored":0,"open_inside":0,"ready_dates":{"scored":7,"inside":7,"first_yeses":0,"broke_budget":0},"is_replayed":false},"scope":[],"course":{"found":[[-167.4635,-165.5819,-163.7003,-161.8187,-159.937,-158.0554,-156.1738,-154.2922,-152.4106,-150.529,-148.6474,-146.7658,-144.8841,-143.0025,-141.1209,-139.2393,-137.3577,-135.4761,-133.5945,-131.7129,-129.8312,-127.9496,-126.068,-124.1864,-122.3048,-120.4232,-118.5416,-116.66,-114.7783,-112.8967,-111.0151,-109.1335,-107.2519,-105.3703,-103.4887,-101.6071,-99.7255,-97.8438,-95.9622,-94.0806,-92.199,-90.3174,-88.4358,-86.5542,-84.6726,-82.7909,-80.9093,-79.0277,-77.1461,-75.2645,-73.3829,-71.5013,-69.6197,-67.738,-65.8564,-63.9748,-62.0932,-60.2116,-58.33,-56.4484,-54.5668,-52.6851,-50.8035,-48.9219,-47.0403,-45.1587,-43.2771,-41.3955,-39.5139,-37.6322,-35.7506,-33.869,-31.9874,-30.1058,-28.2242,-26.3426,-24.461,-22.5793,-20.6977,-18.8161,-16.9345,-15.0529,-13.1713,-11.2897,-9.4081,-7.5264,-5.6448,-3.7632,-1.8816,0.0],[2,5,9,12,13,15,16,17,19,19,21,23,26,27,28,29,29,29,30,32,33,33,34,34,34,34,35,35,36,36,37,37,37,37,37,37,37,37,37,37,38,38,38,38,38,38,38,38,38,38,38,38,38,38,38,38,38,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,39,40]],"found_fan":[[[0.0,0.875,1.75,2.625,3.5,4.375,5.25,6.125,7.0],[40,40,40,40,40,40,40,40,40]],[[0.0,0.875,1.75,2.625,3.5,4.375,5.25,6.125,7.0],[40,40,40,40,40,40,40,40,40]],[[0.0,0.875,1.75,2.625,3.5,4.375,5.25,6.125,7.0],[40,40,40,41,41,41,41,41,41]]],"closed":null,"open":null,"open_fan":[]},"last_week":{"found":1,"closed":null,"open_before":null,"new_blockers":1,"verdict_before":"ready","ship_chance_before":1.0},"by_severity":[{"name":"Blocker","found":6,"open":6,"found_last_week":1},{"name":"Major","found":34,"open":0,"found_last_week":0}],"by_component":[],"forerunners":[],"escapes":null,"analysed_counts":[40,6]},"fingerprint":"3b3b2b8c8e7fd1f3fac82556d03eb906","estimates":{"goel-okumoto":{"status":"converged","reason":"","params":{"a":40.0687411645421,"b":0.037801596532981034},"log_likelihood":-62.95455351334235,"state":{"task":["Likelihood","b"],"failures":40,"end":168.45858796296295,"optima":[[1.8512860098942518]],"drift":2}}},"skipped":[],"grounds":"82e41a01699176453a9a346b0be89595","format":2}');
SELECT pg_catalog.setval('public.sources_id_seq', 1, true);
ALTER TABLE ONLY public.bugcast_version
    ADD CONSTRAINT bugcast_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.forecasts
    ADD CONSTRAINT forecasts_pkey PRIMARY KEY (project, release, starts);
ALTER TABLE ONLY public.issues
    ADD CONSTRAINT issues_pkey PRIMARY KEY (source_id, id);
ALTER TABLE ONLY public.projects
    ADD CONSTRAINT projects_pkey PRIMARY KEY (name);
ALTER TABLE ONLY public.sources
    ADD CONSTRAINT sources_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.streams
    ADD CONSTRAINT streams_pkey PRIMARY KEY (project, release);
CREATE INDEX ix_sources_project ON public.sources USING btree (project);
ALTER TABLE ONLY public.issues
    ADD CONSTRAINT issues_source_id_fkey FOREIGN KEY (source_id) REFERENCES public.sources(id);
ALTER TABLE ONLY public.projects
    ADD CONSTRAINT projects_source_id_fkey FOREIGN KEY (source_id) REFERENCES public.sources(id);
