// The WebSocket that brings the plant, kept up for as long as the page is open.

const SILENCE_MS = 5000; // the server speaks at least every 2 s
const RETRY_MS = 1000;

export function followPlant({ onConnected, onPlant, onLost }) {
  const scheme = location.protocol === "https:" ? "wss" : "ws";
  const socket = new WebSocket(`${scheme}://${location.host}/api/live`);
  let watchdog = setTimeout(giveUp, SILENCE_MS);

  // Does not wait for the closing handshake, which a dead link never completes.
  function giveUp() {
    clearTimeout(watchdog);
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close();
    onLost();
    setTimeout(followPlant, RETRY_MS, { onConnected, onPlant, onLost });
  }

  socket.onopen = onConnected;
  socket.onclose = giveUp;
  socket.onmessage = (event) => {
    clearTimeout(watchdog);
    watchdog = setTimeout(giveUp, SILENCE_MS);
    onPlant(JSON.parse(event.data));
  };
}
