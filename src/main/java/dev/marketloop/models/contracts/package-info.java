/**
 * Internal. Forward-looking subscribers under termination fees, after Cullen, Schutz and Shcherbakov. Equation numbers are those of
 * {@code docs/models/contracts.md}.
 */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.contracts;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
