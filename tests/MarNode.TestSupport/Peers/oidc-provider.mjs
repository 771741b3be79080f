// An OpenID provider on loopback. Its users are in a JSON file, which is read for each request. Any password will do.
import { readFileSync } from "node:fs";

const [library, port, usersFile, redirectUri] = process.argv.slice(2);
const { default: Provider } = await import(library);

new Provider(`http://127.0.0.1:${port}`, {
  clients: [{ client_id: "marnode", client_secret: "s3cret", redirect_uris: [redirectUri], grant_types: ["authorization_code", "refresh_token"] }],
  claims: { openid: ["sub"], profile: ["preferred_username", "groups"] },
  features: { devInteractions: { enabled: true } },
  rotateRefreshToken: true,
  // Keycloak gives a refresh token and puts the groups into the ID token. By default this provider does neither.
  ...(JSON.parse(readFileSync(usersFile)).likeKeycloak && { issueRefreshToken: () => true, conformIdTokenClaims: false }),
  findAccount(_, name) {
    const groups = JSON.parse(readFileSync(usersFile)).users[name] ?? undefined;
    return groups && { accountId: name, claims: () => ({ sub: name, preferred_username: name, groups }) };
  },
}).listen(port, "127.0.0.1");
