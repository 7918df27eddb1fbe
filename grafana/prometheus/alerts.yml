groups:
  - name: marketloop
    rules:
      # The clock ran for the whole minute, at a pace that promises three ticks or more, and none came. The last two
      # lines ask for a run that is a minute old and still there, and for enough samples to tell.
      - alert: MarketloopClockStalled
        expr: |
          changes(marketloop_tick[1m]) == 0
            and min_over_time(marketloop_clock_running[1m]) == 1
            and min_over_time(marketloop_clock_pace[1m]) * 60 >= 3
            and marketloop_tick offset 1m and marketloop_tick
            and count_over_time(marketloop_tick[1m]) >= 2
        for: 15s
        labels:
          severity: critical
        annotations:
          summary: Run {{ $labels.run }} is not paused, and has logged no tick for a minute.

      # Lag climbs during every refit and falls after it, so this compares each minute's lowest with the last one's.
      - alert: MarketloopLagGrowing
        expr: |
          min_over_time(marketloop_estimator_lag_ticks[1m]) > 20
            and min_over_time(marketloop_estimator_lag_ticks[1m])
              > min_over_time(marketloop_estimator_lag_ticks[1m] offset 1m)
            and marketloop_estimator_lag_ticks
        for: 3m
        labels:
          severity: warning
        annotations:
          summary: Estimator {{ $labels.estimator }} of run {{ $labels.run }} keeps falling behind the log.

      # Without the status label, a fit that moves between the two failures stays one alert.
      - alert: MarketloopFitFailed
        expr: max without (status) (marketloop_estimator_status{status=~"not-converged|not-identified"}) == 1
        for: 30s
        labels:
          severity: warning
        annotations:
          summary: Estimator {{ $labels.estimator }} of run {{ $labels.run }} is not converged or not identified.

      # The alarm may be up for less than an evaluation interval, so one scrape of it holds the alert for a minute.
      - alert: MarketloopChangeDetected
        expr: max_over_time(marketloop_estimator_change_alarm[1m]) == 1
        labels:
          severity: info
        annotations:
          summary: Estimator {{ $labels.estimator }} of run {{ $labels.run }} finds that recent ticks disagree with earlier ones.

      # Every other node reports the same loss, and only for the seconds until the member is removed. So this is one
      # alert for the cluster, held for a minute.
      - alert: MarketloopNodeUnreachable
        expr: max by (job) (max_over_time(marketloop_node_unreachable[1m])) > 0
        labels:
          severity: warning
        annotations:
          summary: A member of {{ $labels.job }} could not be reached in the last minute.
