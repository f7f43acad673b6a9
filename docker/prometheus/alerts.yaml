groups:
  - name: evenkeel
    rules:
      # Queued tasks that wait only for room: they are not held, and their queue is not paused.
      - record: evenkeel:startable_tasks
        expr: >-
          max by (pool, queue) (
            evenkeel_backlog_tasks{state="queued"} - ignoring (state) evenkeel_backlog_held_tasks
            or ignoring (state) evenkeel_backlog_tasks{state="queued"}
          )
          unless on (pool, queue) evenkeel_queue_paused == 1

      - alert: EvenkeelNoActiveGateway
        expr: >-
          max by (pool) (max_over_time(evenkeel_gateway_active[1d])) * 0
          unless on (pool) evenkeel_gateway_active == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "No gateway of the pool is active, so nothing is placed and no result is published."

      - alert: EvenkeelNoNodes
        expr: >-
          max by (pool) (evenkeel_nodes) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The pool has no live node."

      - alert: EvenkeelStepsFailing
        expr: >-
          sum by (pool) (rate(evenkeel_steps_total{outcome="abandoned"}[5m]))
          / sum by (pool) (rate(evenkeel_steps_total[5m])) > 0.25
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "More than a quarter of the steps are abandoned; 'evenkeel steps' says why."

      - alert: EvenkeelBacklogNearlyFull
        expr: >-
          max by (pool) (sum by (pool, instance) (evenkeel_backlog_tasks))
          / max by (pool) (evenkeel_backlog_limit_tasks) > 0.8
          or max by (pool) (evenkeel_backlog_memory_bytes / evenkeel_backlog_limit_bytes) > 0.8
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The backlog is above 80% of the limit at which jobs are refused."

      - alert: EvenkeelJobsStuck
        expr: >-
          max by (pool) (evenkeel:startable_tasks) > 0
          unless on (pool) evenkeel_backlog_tasks{state="running"} > 0
          unless on (pool) rate(evenkeel_assignments_total[5m]) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Jobs wait and none runs; 'evenkeel jobs --state queued' says why."

      # A feed's successes publish no result by default, so they are counted as its records.
      - alert: EvenkeelJobsFailing
        expr: >-
          sum by (pool) (rate(evenkeel_jobs_ended_total{state="failed"}[15m]))
          / sum by (pool) (
            rate(evenkeel_jobs_ended_total[15m]) or rate(evenkeel_feed_records_total{outcome="done"}[15m])
          ) > 0.1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "More than a tenth of the jobs fail."

      - alert: EvenkeelDeadLetters
        expr: >-
          sum by (pool) (increase(evenkeel_dead_letters_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "Input records were set aside; the dead-letters topic has the reasons."

      - alert: EvenkeelRecordsLost
        expr: >-
          sum by (pool) (increase(evenkeel_topic_resets_total[1h]) + increase(evenkeel_expired_records_total[1h])) > 0
        labels: {severity: critical}
        annotations:
          summary: "A topic was replaced, cut back or expired unread; the gateway's log says which."

      - alert: EvenkeelIntakeHeldUp
        expr: >-
          max by (pool) (evenkeel_held_partitions) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Another producer's open transaction holds up jobs; the gateway's log says where."

      - alert: EvenkeelPartitionStalled
        expr: >-
          max by (pool) (evenkeel_stalled_partitions) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "A partition of the pool's own topics cannot be read; the gateway's log says which, and why."

      - alert: EvenkeelFeedNotRead
        expr: >-
          max by (pool, feed) (evenkeel_feed_ready) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "A feed is not being read; 'evenkeel feeds' says why."

      - alert: EvenkeelFeedFallingBehind
        expr: >-
          max by (pool, feed) (evenkeel_feed_lag_records) > 1000
          and max by (pool, feed) (deriv(evenkeel_feed_lag_records[15m])) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "A feed's lag has been growing for half an hour; it needs more cores, or a key is stuck."

      - alert: EvenkeelFeedKeysStuck
        expr: max by (pool, feed) (evenkeel_feed_stuck_keys) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "A record holds up its key; 'evenkeel feeds --json' gives its place, and 'evenkeel feed skip' gives it up."

      - alert: EvenkeelFeedStalled
        expr: >-
          max by (pool, feed) (evenkeel_feed_lag_records) > 0
          and sum by (pool, feed) (rate(evenkeel_feed_records_total[15m])) == 0
          and min by (pool, feed) (evenkeel_feed_ready) == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "A feed is being read and has records, but none has ended for half an hour."

      - alert: EvenkeelFeedSlotsChurning
        expr: sum by (pool, feed) (rate(evenkeel_feed_moved_slots_total[10m])) > 20
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "A direct feed's slots keep moving, so many nodes fetch each partition; it needs more cores."

      - alert: EvenkeelFeedRecordsGivenUp
        expr: >-
          sum by (pool, feed) (increase(evenkeel_feed_records_total{outcome="given_up"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "Records of a feed were given up; its dead letters have the reasons."

      - alert: EvenkeelFeedDiverted
        expr: >-
          sum by (pool) (increase(evenkeel_feed_diverted_total[15m])) > 0
        labels: {severity: critical}
        annotations:
          summary: "Replies or dead letters of a feed could not be written; the pool's dead letters have the reasons."

      - alert: EvenkeelUnreadableRecords
        expr: >-
          sum by (pool, topic) (increase(evenkeel_unreadable_records_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "Records that could not be read were skipped; the logs say which."

      - alert: EvenkeelNodesAvoided
        expr: >-
          max by (pool) (evenkeel_avoided_nodes) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "A node fails jobs that others can run; 'evenkeel nodes' says which, and why."

      - alert: EvenkeelNodesFaulty
        expr: >-
          max by (pool) (evenkeel_faulty_nodes) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A node cannot read its assignments or write its reports; 'evenkeel nodes' says which, and why."

      - alert: EvenkeelNodeNotReady
        expr: >-
          max by (pool, node) (evenkeel_executor_ready) == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "A node is up and takes no jobs; its log says why."

      - alert: EvenkeelOutputLost
        expr: >-
          max by (pool, node) (evenkeel_executor_output_failing) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A node cannot write its jobs' output, so only the end of each log is kept; its log says why."

      - alert: EvenkeelQueueStarved
        expr: >-
          evenkeel:startable_tasks > 0
          and on (pool, queue) evenkeel_queue_share_ratio == 0
          and on (pool) evenkeel_backlog_tasks{state="running"} > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "A queue has had nothing on the nodes for an hour while others run; its jobs' reasons say why."

      - alert: EvenkeelQueueLeftPaused
        expr: >-
          max by (pool, queue) (evenkeel_queue_paused) == 1
          and on (pool, queue) evenkeel_backlog_tasks{state="queued"} > 0
        for: 6h
        labels: {severity: warning}
        annotations:
          summary: "Jobs have waited in a paused queue for 6 hours; 'evenkeel queue resume' starts them."

      - alert: EvenkeelManyPreemptions
        expr: >-
          sum by (pool) (rate(evenkeel_preemptions_total[15m]))
          / sum by (pool) (rate(evenkeel_assignments_total[15m])) > 0.25
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "More than a quarter of the attempts are preempted, and their work is done again."

      - alert: EvenkeelScheduleFailing
        expr: >-
          max by (pool, schedule) (evenkeel_schedule_failing) == 1
        labels: {severity: warning}
        annotations:
          summary: "The schedule's last run failed or was cancelled; 'evenkeel schedules' names the run."

      - alert: EvenkeelScheduleMissed
        expr: >-
          time() - (max by (pool, schedule) (evenkeel_schedule_last_miss_timestamp_seconds) > 0) < 3600
        labels: {severity: warning}
        annotations:
          summary: "A time of the schedule had no run; 'evenkeel schedule show' says why."

      - alert: EvenkeelUsersFileStale
        expr: >-
          max by (pool) (evenkeel_users_file_stale) == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "A gateway cannot read its users file, so a token that was removed may still work; its log says why."
