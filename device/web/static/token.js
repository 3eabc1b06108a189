// The bench's token, which the browser remembers.

let offered = []; // by a link, and not yet tried

const tidied = (token) => token.normalize("NFKC").replace(/[^!-~]/g, "");

export const hasToken = () => Boolean(localStorage.token);

export const keepToken = (token) => (localStorage.token = tidied(token));

export const tokenHeader = (token = localStorage.token) => (token ? { Authorization: `Bearer ${token}` } : {});

// A link may carry the token after its #, which is sent to no server. It is then taken out of the address bar.
export function takeTokenFromLink() {
  const [, token] = location.hash.match(/^#token=(.+)/) ?? [];
  if (!token) return;
  const unescaped = token.replace(/%([0-7][0-9a-f])/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
  offered = [...new Set([token, unescaped].map(tidied))]; // a % may be the token's own
  history.replaceState(null, "", location.pathname);
}

// An old link must not cost the browser a token that works.
export async function tryOfferedTokens() {
  while (offered.length) {
    const { ok, status } = await fetch("api/bench", { headers: tokenHeader(offered[0]), signal: AbortSignal.timeout(10_000) });
    if (!ok && status !== 401) return;
    const token = offered.shift();
    if (ok || !hasToken()) keepToken(token);
  }
}
