/** Every job from its acceptance to its expiry, as a state machine. */
@NullMarked
package io.evenkeel.internal.scheduling.ledger;

import org.jspecify.annotations.NullMarked;
