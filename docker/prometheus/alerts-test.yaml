# Each alert is quiet while the pool is well, and fires once it has been unwell for long enough.
rule_files: [alerts.yaml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'evenkeel_gateway_active{pool="p"}', values: 1 1 1 1 1 stale}
    alert_rule_test:
      - {alertname: EvenkeelNoActiveGateway, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelNoActiveGateway
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, severity: critical}
            exp_annotations:
              summary: "No gateway of the pool is active, so nothing is placed and no result is published."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_nodes{pool="p"}', values: 3x4 0x60}
    alert_rule_test:
      - {alertname: EvenkeelNoNodes, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelNoNodes
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, severity: critical}
            exp_annotations:
              summary: "The pool has no live node."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_steps_total{pool="p",outcome="abandoned"}', values: 0x4 0+30x60}
      - {series: 'evenkeel_steps_total{pool="p",outcome="agreed"}', values: 0+30x65}
    alert_rule_test:
      - {alertname: EvenkeelStepsFailing, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelStepsFailing
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, severity: warning}
            exp_annotations:
              summary: "More than a quarter of the steps are abandoned; 'evenkeel steps' says why."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_backlog_tasks{pool="p",state="queued"}', values: 10x4 90x60}
      - {series: 'evenkeel_backlog_limit_tasks{pool="p"}', values: 100x65}
    alert_rule_test:
      - {alertname: EvenkeelBacklogNearlyFull, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelBacklogNearlyFull
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, severity: warning}
            exp_annotations:
              summary: "The backlog is above 80% of the limit at which jobs are refused."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_backlog_tasks{pool="p",state="queued"}', values: 5x65}
      - {series: 'evenkeel_backlog_tasks{pool="p",state="running"}', values: 2x4 0x60}
      - {series: 'evenkeel_assignments_total{pool="p"}', values: 7x65}
    alert_rule_test:
      - {alertname: EvenkeelJobsStuck, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelJobsStuck
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, severity: warning}
            exp_annotations:
              summary: "Jobs wait and none runs; 'evenkeel jobs --state queued' says why."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_jobs_ended_total{pool="p",state="failed"}', values: 0x4 0+10x60}
      - {series: 'evenkeel_jobs_ended_total{pool="p",state="succeeded"}', values: 0+10x65}
    alert_rule_test:
      - {alertname: EvenkeelJobsFailing, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelJobsFailing
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, severity: warning}
            exp_annotations:
              summary: "More than a tenth of the jobs fail."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_dead_letters_total{pool="p"}', values: 0x30 1x30}
    alert_rule_test:
      - {alertname: EvenkeelDeadLetters, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelDeadLetters
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, severity: warning}
            exp_annotations:
              summary: "Input records were set aside; the dead-letters topic has the reasons."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_topic_resets_total{pool="p", topic="jobs"}', values: 0x4 1x60}
      - {series: 'evenkeel_expired_records_total{pool="p", topic="jobs"}', values: 0x65}
      - {series: 'evenkeel_held_partitions{pool="p"}', values: 0x4 1x60}
    alert_rule_test:
      - {alertname: EvenkeelRecordsLost, eval_time: 4m, exp_alerts: []}
      - {alertname: EvenkeelIntakeHeldUp, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelRecordsLost
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, severity: critical}
            exp_annotations:
              summary: "A topic was replaced, cut back or expired unread; the gateway's log says which."
      - alertname: EvenkeelIntakeHeldUp
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, severity: warning}
            exp_annotations:
              summary: "Another producer's open transaction holds up jobs; the gateway's log says where."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_stalled_partitions{pool="p"}', values: 0x30 1x30}
      - {series: 'evenkeel_faulty_nodes{pool="p"}', values: 0x30 1x30}
    alert_rule_test:
      - {alertname: EvenkeelPartitionStalled, eval_time: 33m, exp_alerts: []}
      - {alertname: EvenkeelNodesFaulty, eval_time: 33m, exp_alerts: []}
      - alertname: EvenkeelPartitionStalled
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, severity: critical}
            exp_annotations:
              summary: "A partition of the pool's own topics cannot be read; the gateway's log says which, and why."
      - alertname: EvenkeelNodesFaulty
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, severity: warning}
            exp_annotations:
              summary: "A node cannot read its assignments or write its reports; 'evenkeel nodes' says which, and why."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_feed_stuck_keys{pool="p", feed="orders"}', values: 0x10 1x80}
      - {series: 'evenkeel_feed_lag_records{pool="p", feed="orders"}', values: 5x90}
      - {series: 'evenkeel_feed_ready{pool="p", feed="orders"}', values: 1x90}
      - {series: 'evenkeel_feed_records_total{pool="p", feed="orders", outcome="done"}', values: 0+60x10 600x80}
      - {series: 'evenkeel_feed_moved_slots_total{pool="p", feed="busy", reason="levelling"}', values: 0+3000x90}
      - {series: 'evenkeel_feed_moved_slots_total{pool="p", feed="calm", reason="levelling"}', values: 0+300x90}
    alert_rule_test:
      - {alertname: EvenkeelFeedKeysStuck, eval_time: 15m, exp_alerts: []}
      - alertname: EvenkeelFeedKeysStuck
        eval_time: 25m
        exp_alerts:
          - exp_labels: {pool: p, feed: orders, severity: warning}
            exp_annotations:
              summary: "A record holds up its key; 'evenkeel feeds --json' gives its place, and 'evenkeel feed skip' gives it up."
      - {alertname: EvenkeelFeedStalled, eval_time: 35m, exp_alerts: []}
      - alertname: EvenkeelFeedStalled
        eval_time: 45m
        exp_alerts:
          - exp_labels: {pool: p, feed: orders, severity: warning}
            exp_annotations:
              summary: "A feed is being read and has records, but none has ended for half an hour."
      - alertname: EvenkeelFeedSlotsChurning
        eval_time: 80m
        exp_alerts:
          - exp_labels: {pool: p, feed: busy, severity: warning}
            exp_annotations:
              summary: "A direct feed's slots keep moving, so many nodes fetch each partition; it needs more cores."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_feed_lag_records{pool="p", feed="growing"}', values: 2000+100x60}
      - {series: 'evenkeel_feed_lag_records{pool="p", feed="catching-up"}', values: 90000-100x60}
    alert_rule_test:
      - {alertname: EvenkeelFeedFallingBehind, eval_time: 20m, exp_alerts: []}
      - alertname: EvenkeelFeedFallingBehind
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, feed: growing, severity: warning}
            exp_annotations:
              summary: "A feed's lag has been growing for half an hour; it needs more cores, or a key is stuck."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_feed_ready{pool="p", feed="orders"}', values: 1x30 0x30}
      - {series: 'evenkeel_feed_records_total{pool="p", feed="orders", outcome="given_up"}', values: 0x30 1x30}
    alert_rule_test:
      - {alertname: EvenkeelFeedNotRead, eval_time: 33m, exp_alerts: []}
      - {alertname: EvenkeelFeedRecordsGivenUp, eval_time: 20m, exp_alerts: []}
      - alertname: EvenkeelFeedNotRead
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, feed: orders, severity: critical}
            exp_annotations:
              summary: "A feed is not being read; 'evenkeel feeds' says why."
      - alertname: EvenkeelFeedRecordsGivenUp
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, feed: orders, severity: warning}
            exp_annotations:
              summary: "Records of a feed were given up; its dead letters have the reasons."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_feed_diverted_total{pool="p"}', values: 0x30 1x30}
    alert_rule_test:
      - {alertname: EvenkeelFeedDiverted, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelFeedDiverted
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, severity: critical}
            exp_annotations:
              summary: "Replies or dead letters of a feed could not be written; the pool's dead letters have the reasons."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_unreadable_records_total{pool="p", topic="reports"}', values: 0x30 1x30}
    alert_rule_test:
      - {alertname: EvenkeelUnreadableRecords, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelUnreadableRecords
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, topic: reports, severity: warning}
            exp_annotations:
              summary: "Records that could not be read were skipped; the logs say which."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_avoided_nodes{pool="p"}', values: 0x4 1x60}
    alert_rule_test:
      - {alertname: EvenkeelNodesAvoided, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelNodesAvoided
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, severity: warning}
            exp_annotations:
              summary: "A node fails jobs that others can run; 'evenkeel nodes' says which, and why."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_executor_ready{pool="p", node="a"}', values: 1x4 0x60}
    alert_rule_test:
      - {alertname: EvenkeelNodeNotReady, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelNodeNotReady
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, node: a, severity: warning}
            exp_annotations:
              summary: "A node is up and takes no jobs; its log says why."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_executor_output_failing{pool="p", node="a"}', values: 0x4 1x60}
    alert_rule_test:
      - {alertname: EvenkeelOutputLost, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelOutputLost
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, node: a, severity: warning}
            exp_annotations:
              summary: "A node cannot write its jobs' output, so only the end of each log is kept; its log says why."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_backlog_tasks{pool="p", queue="a", state="queued"}', values: 5x90}
      - {series: 'evenkeel_backlog_held_tasks{pool="p", queue="a"}', values: 4x90}
      - {series: 'evenkeel_queue_share_ratio{pool="p", queue="a"}', values: 0.5x4 0x90}
      - {series: 'evenkeel_backlog_tasks{pool="p", queue="b", state="queued"}', values: 5x90}
      - {series: 'evenkeel_backlog_tasks{pool="p", queue="b", state="running"}', values: 5x90}
      - {series: 'evenkeel_queue_share_ratio{pool="p", queue="b"}', values: 1x90}
    alert_rule_test:
      - {alertname: EvenkeelQueueStarved, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelQueueStarved
        eval_time: 80m
        exp_alerts:
          - exp_labels: {pool: p, queue: a, severity: warning}
            exp_annotations:
              summary: "A queue has had nothing on the nodes for an hour while others run; its jobs' reasons say why."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_queue_paused{pool="p", queue="a"}', values: 0x4 1x400}
      - {series: 'evenkeel_backlog_tasks{pool="p", queue="a", state="queued"}', values: 5x400}
      - {series: 'evenkeel_queue_paused{pool="p", queue="empty"}', values: 1x400}
    alert_rule_test:
      - {alertname: EvenkeelQueueLeftPaused, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelQueueLeftPaused
        eval_time: 380m
        exp_alerts:
          - exp_labels: {pool: p, queue: a, severity: warning}
            exp_annotations:
              summary: "Jobs have waited in a paused queue for 6 hours; 'evenkeel queue resume' starts them."

  - interval: 1m
    input_series:
      - {series: 'evenkeel_preemptions_total{pool="p"}', values: 0x4 0+5x70}
      - {series: 'evenkeel_assignments_total{pool="p"}', values: 0+10x75}
    alert_rule_test:
      - {alertname: EvenkeelManyPreemptions, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelManyPreemptions
        eval_time: 60m
        exp_alerts:
          - exp_labels: {pool: p, severity: warning}
            exp_annotations:
              summary: "More than a quarter of the attempts are preempted, and their work is done again."

  # Memory can run out long before the number of tasks does.
  - interval: 1m
    input_series:
      - {series: 'evenkeel_backlog_memory_bytes{pool="p"}', values: 10x4 90x60}
      - {series: 'evenkeel_backlog_limit_bytes{pool="p"}', values: 100x65}
    alert_rule_test:
      - {alertname: EvenkeelBacklogNearlyFull, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelBacklogNearlyFull
        eval_time: 40m
        exp_alerts:
          - exp_labels: {pool: p, severity: warning}
            exp_annotations:
              summary: "The backlog is above 80% of the limit at which jobs are refused."

  # Jobs that are meant to wait are not stuck.
  - interval: 1m
    input_series:
      - {series: 'evenkeel_backlog_tasks{pool="p", queue="timed", state="queued"}', values: 5x65}
      - {series: 'evenkeel_backlog_held_tasks{pool="p", queue="timed"}', values: 5x65}
      - {series: 'evenkeel_backlog_tasks{pool="p", queue="paused", state="queued"}', values: 5x65}
      - {series: 'evenkeel_queue_paused{pool="p", queue="paused"}', values: 1x65}
    alert_rule_test:
      - {alertname: EvenkeelJobsStuck, eval_time: 40m, exp_alerts: []}

  # A feed's only results are its failures.
  - interval: 1m
    input_series:
      - {series: 'evenkeel_jobs_ended_total{pool="p", state="failed"}', values: 0+1x65}
      - {series: 'evenkeel_feed_records_total{pool="p", feed="orders", outcome="done"}', values: 0+100x65}
    alert_rule_test:
      - {alertname: EvenkeelJobsFailing, eval_time: 40m, exp_alerts: []}

  # A schedule that has never missed a time has the timestamp 0.
  - interval: 1m
    input_series:
      - {series: 'evenkeel_schedule_failing{pool="p", schedule="nightly"}', values: 0x4 1x30 0x50}
      - {series: 'evenkeel_schedule_last_miss_timestamp_seconds{pool="p", schedule="nightly"}', values: 0x4 300x80}
    alert_rule_test:
      - {alertname: EvenkeelScheduleFailing, eval_time: 4m, exp_alerts: []}
      - {alertname: EvenkeelScheduleMissed, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelScheduleFailing
        eval_time: 10m
        exp_alerts:
          - exp_labels: {pool: p, schedule: nightly, severity: warning}
            exp_annotations:
              summary: "The schedule's last run failed or was cancelled; 'evenkeel schedules' names the run."
      - alertname: EvenkeelScheduleMissed
        eval_time: 10m
        exp_alerts:
          - exp_labels: {pool: p, schedule: nightly, severity: warning}
            exp_annotations:
              summary: "A time of the schedule had no run; 'evenkeel schedule show' says why."
      - {alertname: EvenkeelScheduleFailing, eval_time: 70m, exp_alerts: []}
      - {alertname: EvenkeelScheduleMissed, eval_time: 70m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'evenkeel_users_file_stale{pool="p"}', values: 0x4 1x10}
    alert_rule_test:
      - {alertname: EvenkeelUsersFileStale, eval_time: 4m, exp_alerts: []}
      - alertname: EvenkeelUsersFileStale
        eval_time: 10m
        exp_alerts:
          - exp_labels: {pool: p, severity: warning}
            exp_annotations:
              summary: "A gateway cannot read its users file, so a token that was removed may still work; its log says why."
