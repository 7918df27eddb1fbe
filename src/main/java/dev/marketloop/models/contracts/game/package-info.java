/** Internal. The simulation of the contracts model. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.contracts.game;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
