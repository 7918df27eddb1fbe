/** Internal. The households model's game. */
@API(status = API.Status.INTERNAL)
@NullMarked
package dev.marketloop.models.households.game;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
