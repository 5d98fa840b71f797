// The browser's secret is in local storage, which no other port can read, as it could a cookie.
const NAME = "fmqr-secret";

function renewed() {
  const bytes = crypto.getRandomValues(new Uint8Array(32));
  const secret = Array.from(bytes, byte => byte.toString(16).padStart(2, "0")).join("");
  localStorage.setItem(NAME, secret);
  return secret;
}

function secretOfPage() {
  if (window.fmqrSecret === undefined) {
    try {
      const stored = localStorage.getItem(NAME);
      window.fmqrSecret = /^[0-9a-f]{64}$/.test(stored) ? stored : renewed();
    } catch {
      return (window.fmqrSecret = "blocked");
    }
    // Another tab has had the data forgotten, so nothing of them may stay on this page.
    const check = () => localStorage.getItem(NAME) === window.fmqrSecret || location.reload();
    addEventListener("storage", check);
    addEventListener("pageshow", check);
  }
  return window.fmqrSecret;
}

export default function ({ data, setStateValue }) {
  const secret = secretOfPage();
  if (data.forgotten) {
    if (secret !== "blocked" && localStorage.getItem(NAME) === secret) renewed();
    location.reload();
  } else if (data.asking) {
    setStateValue("secret", secret);
  } else if (data.tag) {
    // The tag opens nothing. It tells the server that waiting for the secret is worth while.
    const lasting = `max-age=${data.seconds}; path=/; samesite=strict`;
    document.cookie = `fmqr-tag-${location.port}=${data.tag}; ${lasting}`;
  }
}
