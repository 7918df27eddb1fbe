package dev.marketloop;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.marketloop.model.Model;
import java.io.IOException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .importUrl(Marketloop.class.getProtectionDomain().getCodeSource().getLocation());

    private static final PathMatcher MODEL_SOURCE = FileSystems.getDefault().getPathMatcher("glob:**/models/**");

    /** As in docs/architecture.md. */
    private static final List<String> LAYERS = Stream.of(
                    ".input",
                    ".table",
                    ".formula",
                    ".numeric..",
                    ".econometrics..",
                    ".demand",
                    ".dynamics",
                    ".model..",
                    ".models..",
                    ".study",
                    ".files..",
                    ".ingest",
                    ".log..",
                    ".simulation",
                    ".estimation",
                    ".observe",
                    ".cluster",
                    ".runtime..",
                    ".montecarlo",
                    "",
                    ".cli..")
            .map(name -> "dev.marketloop" + name)
            .toList();

    private static String[] layers(int from, int to) {
        return LAYERS.subList(from, to).toArray(String[]::new);
    }

    @Test
    void aPackageUsesOnlyThoseAboveIt() {
        noClasses().should().resideOutsideOfPackages(layers(0, LAYERS.size())).check(CLASSES);
        for (int i = 0; i < LAYERS.size() - 1; i++) {
            noClasses()
                    .that()
                    .resideInAPackage(LAYERS.get(i))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(layers(i + 1, LAYERS.size()))
                    .check(CLASSES);
        }
    }

    @Test
    void noPackagesFormACycle() {
        slices().matching("dev.marketloop.(**)").should().beFreeOfCycles().check(CLASSES);
    }

    @Test
    void nothingNamesAModel() {
        slices().matching("dev.marketloop.models.(*)..")
                .should()
                .notDependOnEachOther()
                .check(CLASSES);
        noClasses()
                .that()
                .resideOutsideOfPackage("dev.marketloop.models..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("dev.marketloop.models..")
                .check(CLASSES);
    }

    /** The default scenario has its model's name, and "shares" is also a statistic that one model leaves for another. */
    @Test
    void noSharedCodeOrPageSpellsAModelsName() throws IOException {
        Pattern name =
                Pattern.compile("[\"'](" + String.join("|", Model.registered().keySet()) + ")[\"']");
        List<String> found = new ArrayList<>();
        try (Stream<Path> files = Files.walk(Path.of("src/main"))) {
            for (Path file : files.filter(path -> path.toString().matches(".*\\.(java|js|html)"))
                    .filter(path -> !MODEL_SOURCE.matches(path))
                    .toList()) {
                name.matcher(Files.readString(file))
                        .results()
                        .forEach(match -> found.add(file.getFileName() + " " + match.group(1)));
            }
        }
        assertThat(found)
                // A migration records what each model's stored runs meant.
                .filteredOn(place -> !place.matches("(Choice|Estimator)Migration\\.java .*"))
                .containsExactlyInAnyOrder("Scenarios.java oligopoly", "EarlierFit.java shares");
    }

    @Test
    void modelsArePure() {
        noClasses()
                .that()
                .resideInAnyPackage(layers(0, 9))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "akka..",
                        "org.apache.kafka..",
                        "org.apache.avro..",
                        "reactor..",
                        "io.micrometer..",
                        "java.nio.file..",
                        "java.net..",
                        "org.slf4j..")
                .check(CLASSES);
    }

    @Test
    void modelsUseNoArithmeticThatDiffersBetweenMachines() {
        for (String function : List.of("exp", "expm1", "log", "log1p", "sin", "cos", "tan", "tanh", "cbrt")) {
            noClasses()
                    .that()
                    .resideInAnyPackage(layers(1, 9))
                    .should()
                    .callMethod(Math.class, function, double.class)
                    .check(CLASSES);
        }
        noClasses()
                .that()
                .resideInAnyPackage(layers(1, 9))
                .should()
                .callMethod(Math.class, "pow", double.class, double.class)
                .check(CLASSES);
    }
}
