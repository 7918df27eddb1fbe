/** Internal. Firms that post Bertrand prices. */
@NullMarked
@API(status = API.Status.INTERNAL)
package dev.marketloop.models.shares.game;

import org.apiguardian.api.API;
import org.jspecify.annotations.NullMarked;
