package dev.marketloop.runtime.live;

import dev.marketloop.observe.RunView;
import dev.marketloop.runtime.FirstFailure;
import dev.marketloop.runtime.StopRequests;
import dev.marketloop.runtime.source.OpenSource;
import dev.marketloop.runtime.source.Playback;

/** The parts of a run that has started. */
record StartedRun(
        OpenSource source, Playback playback, Readers readers, RunView view, FirstFailure faults, StopRequests stops) {}
