-- What run.json and the JSON export say of the run as a whole, as one JSON object.
-- ?1 is the origin, ?2 the timing, ?3 the status, ?4 its reason if the database lacks that, and
-- ?5 says whether the counts will stay true for as long as the file is there.
SELECT json_object(
	'experiment', experiment,
	'participant', participant, 'answers', json(answers),
	'seed', seed,
	'status', ?3,
	'reason', coalesce(?4, last.reason),
	'timing', ?2,
	'version', first.version,
	'edition', (SELECT number FROM edition),
	'bundle', bundle_path,
	'bundleHash', bundle_hash,
	'info', json(info),
	'started', strftime('%Y-%m-%dT%H:%M:%SZ', first.started_utc_us / 1000000, 'unixepoch'),
	'ended', iif(?3 = 'running', NULL,
		strftime('%Y-%m-%dT%H:%M:%SZ', last.written_utc_us / 1000000, 'unixepoch')),
	'trialsPlanned', (SELECT count(*) FROM planned_trial),
	'trialsDone', iif(?5, (SELECT count(*) FROM trial), NULL),
	'missedRefreshes', iif(?5, (SELECT coalesce(sum(missed), 0) FROM flip), NULL),
	'duration', json(iif(?5, seconds(coalesce((SELECT max(end_ns) FROM trial) - ?1, 0)), NULL)),
	'warningCount', iif(?5, (SELECT count(*) FROM warning), NULL),
	'validation', json(first.hardware -> 'validation'),
	'rig', json(first.rig),
	'hardware', json(first.hardware),
	'tuning', json(first.tuning),
	'segments', json((SELECT json_group_array(json(item)) FROM (
		SELECT json_object(
			'firstTrial', this.first_trial,
			'started', strftime('%Y-%m-%dT%H:%M:%SZ', this.started_utc_us / 1000000,
				'unixepoch'),
			'gap', json(seconds(max(this.started_utc_us - earlier.written_utc_us, 0) * 1000)),
			'gapFrom', iif(earlier.number IS NULL, NULL, 'wall clock'),
			'status', CASE WHEN this.number = last.number THEN ?3
				WHEN this.status = 'running' THEN 'interrupted' ELSE this.status END,
			'reason', this.reason,
			'timing', this.timing,
			'version', this.version,
			'mended', json((SELECT json_group_array(name) FROM mended_file
				WHERE segment = this.number)),
			'rig', json(this.rig),
			'hardware', json(this.hardware),
			'tuning', json(this.tuning)) AS item
		FROM segment AS this LEFT JOIN segment AS earlier ON earlier.number = this.number - 1
		ORDER BY this.number))))
FROM run, segment AS first, segment AS last
WHERE first.number = (SELECT min(number) FROM segment)
	AND last.number = (SELECT max(number) FROM segment)
