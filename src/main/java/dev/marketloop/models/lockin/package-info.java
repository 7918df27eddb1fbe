/** Internal. Termination fees on a Hotelling line, after Cullen, Schutz and Shcherbakov (2020), section 2. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.lockin;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
