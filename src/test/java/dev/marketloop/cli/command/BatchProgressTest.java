package dev.marketloop.cli.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.marketloop.model.Progress;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class BatchProgressTest {
    @Test
    void onlyALongStepShowsProgress() {
        StringWriter err = new StringWriter();
        AtomicLong nanos = new AtomicLong();
        BatchProgress progress = new BatchProgress(new PrintWriter(err), nanos::get);
        Progress step = progress.apply("fitting bounds");
        step.report(0.1);
        assertThat(err.toString()).isEmpty();
        nanos.set(3_000_000_000L);
        step.report(0.4);
        step.report(0.5);
        assertThat(err.toString()).endsWith("fitting bounds, 40% after 3 s\n");
        progress.stop();
        assertThatThrownBy(() -> step.report(0.6)).isInstanceOf(CancellationException.class);
        assertThat(progress.exit(0)).isEqualTo(1);
    }
}
