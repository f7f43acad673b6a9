// Numbers, times and messages as people read them.

export const number = (value) => value.toLocaleString("en");
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const percent = (share) => `${Number((100 * share).toFixed(1))}%`;

/** The gateway's messages begin in lower case, and have no full stop. */
export const sentence = (message) => message.charAt(0).toUpperCase() + message.slice(1) + (/[.?!]$/.test(message) ? "" : ".");

/** A limit on starts, in the shortest period that has at least one. */
export function rate(perSecond) {
  const [unit, seconds] = [["s", 1], ["min", 60], ["h", 3600]].find(([, length]) => perSecond * length >= 0.999) ?? ["day", 86_400];
  return `${number(Number((perSecond * seconds).toFixed(1)))}/${unit}`;
}

export function duration(ms) {
  if (ms < 1000) return `${Math.max(0, Math.round(ms))} ms`;
  if (ms < 10_000) return `${Number((ms / 1000).toFixed(1))} s`;
  const seconds = Math.round(ms / 1000);
  if (seconds < 60) return `${seconds} s`;
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${minutes} min ${seconds % 60} s`;
  const hours = Math.floor(minutes / 60);
  return hours < 48 ? `${hours} h ${minutes % 60} min` : `${Math.floor(hours / 24)} d ${hours % 24} h`;
}

/** From one instant to another, or to now. */
export const elapsed = (from, to) => duration((to ? Date.parse(to) : Date.now()) - Date.parse(from));

/** The local time, with the date unless it is today's. */
export function clock(instant) {
  const time = new Date(instant);
  const today = time.toDateString() === new Date().toDateString();
  return time.toLocaleString([], { dateStyle: today ? undefined : "medium", timeStyle: "medium" });
}
