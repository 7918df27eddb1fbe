package dev.marketloop.cli;

import dev.marketloop.Marketloop;
import dev.marketloop.runtime.Lobby;
import dev.marketloop.runtime.RunOptions;
import java.io.PrintWriter;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

@Command(name = "serve", description = "Keep the home's broker up for other commands, with a page that lists its runs.")
final class ServeCommand implements Runnable {
    @Spec
    private @Nullable CommandSpec command;

    @Mixin
    private PlaceFlags places = new PlaceFlags();

    @Override
    public void run() {
        PrintWriter err = Objects.requireNonNull(command).commandLine().getErr();
        RunOptions options = places.open(null, 1);
        AtomicInteger interrupts = new AtomicInteger();
        Interrupts.onInterrupt(interrupts::incrementAndGet);
        try (Lobby lobby = Marketloop.serve(options)) {
            err.println("Serving " + options.home().folder() + "; Ctrl-C stops it.");
            err.println("Page: " + lobby.address());
            lobby.serveUntil(() -> interrupts.get() > 0);
            lobby.awaitGuests(() -> err.println(Watching.WAITING), () -> interrupts.get() > 1);
        }
    }
}
