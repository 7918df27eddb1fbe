package dev.marketloop.study;

import dev.marketloop.input.InputException;
import dev.marketloop.input.Setting;
import dev.marketloop.input.Spelling;
import dev.marketloop.input.TextReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Optional;

/** Finds a study's text, and reads it into keys. */
final class StudyText {
    private StudyText() {}

    static Path file(String name, Path folder) {
        return path(folder, Setting.absent("STUDY", "").as(name));
    }

    /** The file, or else the bundled scenario of that name. */
    static Setting read(String name, Path folder) {
        Path file = file(name, folder);
        Optional<String> scenario = Files.isRegularFile(file) ? Optional.empty() : Scenarios.text(name);
        if (scenario.isPresent()) {
            return parse(scenario.get(), name);
        }
        if (!Files.exists(file) || Files.isDirectory(file)) {
            throw new InputException(
                    Spelling.printable(name),
                    "there is no such study file, and no bundled scenario of that name",
                    "Check the path, or pick a scenario. " + Spelling.suggest(name, Scenarios.names()));
        }
        try (InputStream in = Files.newInputStream(file)) {
            byte[] bytes = in.readNBytes(YamlText.MOST_BYTES + 1);
            if (bytes.length > YamlText.MOST_BYTES) {
                throw new InputException(
                        name,
                        "a study is at most 1 MiB",
                        "Give the YAML study here, and name data files under its 'data:'");
            }
            return parse(TextReader.text(bytes, name), name);
        } catch (IOException e) {
            throw new InputException(name, "it cannot be read (" + e + ")", "Check its permissions");
        }
    }

    static Setting parse(String text, String name) {
        Setting source = YamlText.parse(text, name);
        if (!source.isMap()) {
            throw source.refuse(
                    "this is not a study, which is a YAML file of keys such as 'model:'",
                    "Start from the output of 'marketloop new oligopoly'");
        }
        return source;
    }

    static Path path(Path folder, Setting file) {
        if (!Spelling.printable(file.text()).equals(file.text())) {
            throw file.refuse(Spelling.quote(file.text()) + " has a control character in it", YamlText.BACKSLASH);
        }
        try {
            return folder.resolve(file.is("-") ? "/dev/stdin" : file.text());
        } catch (InvalidPathException e) {
            throw file.refuse(
                    Spelling.quote(file.text()) + " is not a path on this system",
                    "Check its characters, and that the locale is a UTF-8 one");
        }
    }
}
