// Times and numbers as people read them.

const twoDigits = (number) => String(Math.floor(number)).padStart(2, "0");

/** Plant seconds as H:MM:SS. */
export function plantTime(seconds) {
  if (seconds == null) return "";
  const whole = Math.max(0, seconds);
  return `${Math.floor(whole / 3600)}:${twoDigits((whole / 60) % 60)}:${twoDigits(whole % 60)}`;
}

/** Seconds since 1970 as the local time of day. */
export function timeOfDay(seconds, fractionalSecondDigits) {
  const parts = { hour: "2-digit", minute: "2-digit", second: "2-digit", fractionalSecondDigits };
  return new Date(seconds * 1000).toLocaleTimeString("en-GB", parts);
}

export const amount = (value) => value?.toLocaleString("en", { maximumFractionDigits: 1 }) ?? "–";
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Names tend to differ at their end, so that stays. */
export const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 6)}…${text.slice(-5)}` : text);
