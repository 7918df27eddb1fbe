package dev.marketloop.cli.command;

import dev.marketloop.Marketloop;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(name = "new", description = "Print a commented starter study.")
final class NewCommand implements Runnable {
    @Spec
    private @Nullable CommandSpec command;

    @Parameters(paramLabel = "MODEL", description = "One of those that 'models' lists.")
    private String model = "";

    @Override
    public void run() {
        Objects.requireNonNull(command)
                .commandLine()
                .getOut()
                .print(Marketloop.model(model).starter());
    }
}
