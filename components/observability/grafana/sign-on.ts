import { z } from "zod";
import { flag } from "../../../lib/options/fields";
import type { Values } from "../../../lib/values";
import { input } from "../../support/args";
import { derive, deriveFrom, type Resolved } from "../../support/outputs";
import { credential } from "./credentials";
import { iniText, iniUrl } from "./ini-fields";

/** The strongest first, since the first that fits decides. */
const ROLES = { admin: "Admin", editor: "Editor", viewer: "Viewer" } as const;

const groups = z.array(iniText).default([]);

const roles = z
  .strictObject({
    /** The groups whose members are Admins. Default: none. */
    admin: groups,
    /** The groups whose members are Editors. Default: none. */
    editor: groups,
    /** The groups whose members are Viewers. Default: none. */
    viewer: groups,
  })
  .refine((all) => Object.values(all).flat().length > 0, "admits nobody. List a group under admin, editor or viewer.");

export const signOnOptions = z.strictObject({
  /** The name on the login page's button. Default: SSO. */
  name: input(iniText).default("SSO"),
  /** The application's id at the provider. */
  clientId: input(iniText),
  /** The application's client secret: a Pulumi secret, or { secret, key } to name a Secret of yours. */
  clientSecret: credential,
  /** The provider's authorization_endpoint. */
  authUrl: input(iniUrl),
  /** The provider's token_endpoint. */
  tokenUrl: input(iniUrl),
  /** The provider's userinfo_endpoint. Default: only the ID token is read. */
  apiUrl: input(iniUrl).optional(),
  /** The scopes to request, which must include openid. Default: openid, email, profile. */
  scopes: input(
    z
      .array(iniText)
      .refine((scopes) => scopes.includes("openid"), "lacks openid, without which there is no ID token. Add it."),
  ).default(["openid", "email", "profile"]),
  /** The claim that holds a user's groups, as a list or as one value. Default: groups. */
  groupsClaim: input(iniText).default("groups"),
  /**
   * Who gets which role. Anyone in none of these groups is refused.
   * @example { admin: ["platform"], viewer: ["engineering"] }
   */
  roles: input(roles),
  /**
   * Whether to renew sessions at the provider, so that a user who is removed there is signed out. It asks for offline
   * access, and the application must be allowed the refresh token grant. Default: false.
   */
  refreshTokens: input(flag).default(false),
});
type SignOn = z.output<typeof signOnOptions>;

/** JMESPath. Without `to_array`, a missing claim would be an error, and a lone value would match by any part of it. */
function rolePath({ groupsClaim, roles }: Resolved<SignOn>): string {
  const isIn = (group: string): string => `contains(to_array("${groupsClaim}"), '${group}')`;
  const choices = Object.entries(ROLES).flatMap(([key, role]) =>
    roles[key as keyof typeof ROLES].map((group) => `${isIn(group)} && '${role}'`),
  );
  return [...choices, "''"].join(" || ");
}

/** The hosts of providers that differ from the standard. */
const GOOGLE = /^accounts\.google\.com$/;
const ENTRA = /^login\.(partner\.)?microsoftonline\.\w+$/;
/** These refuse the scope offline_access. Cognito and GitLab give a refresh token without being asked. */
const WITHOUT_OFFLINE_SCOPE = [GOOGLE, /\.amazoncognito\.com$/, /^gitlab\./];

const isAt = (provider: RegExp, url: string): boolean => provider.test(new URL(url).hostname);

/** Grafana asks for no refresh token by itself, and keeps a session that has none. */
function scopesOf({ scopes, authUrl, refreshTokens }: Resolved<SignOn>): string {
  const asks = refreshTokens && !WITHOUT_OFFLINE_SCOPE.some((provider) => isAt(provider, authUrl));
  return [...new Set([...scopes, ...(asks ? ["offline_access"] : [])])].join(" ");
}

/** Google gives a refresh token only for these parameters. */
function authUrlOf({ authUrl, refreshTokens }: Resolved<SignOn>): string {
  if (!refreshTokens || !isAt(GOOGLE, authUrl)) return authUrl;
  const url = new URL(authUrl);
  url.searchParams.set("access_type", "offline");
  if (!url.searchParams.has("prompt")) url.searchParams.set("prompt", "consent");
  return url.href;
}

/**
 * Grafana needs an address, which an Entra account without a mailbox lacks. It reads this only where a token has no
 * `email`. At other providers the user's name would then hide the address that `apiUrl` gives.
 */
const emailPath = (authUrl: string): string | undefined =>
  isAt(ENTRA, authUrl) ? "upn || preferred_username" : undefined;

export function signOnValues(signOn: SignOn): Values {
  const oauth = {
    enabled: true,
    name: signOn.name,
    client_id: signOn.clientId,
    scopes: deriveFrom(signOn, ["scopes", "authUrl", "refreshTokens"], scopesOf),
    auth_url: deriveFrom(signOn, ["authUrl", "refreshTokens"], authUrlOf),
    email_attribute_path: derive(signOn.authUrl, emailPath),
    token_url: signOn.tokenUrl,
    ...(signOn.apiUrl && { api_url: signOn.apiUrl }),
    use_pkce: true,
    use_refresh_token: signOn.refreshTokens,
    role_attribute_path: deriveFrom(signOn, ["groupsClaim", "roles"], rolePath),
    // Otherwise a user with no role would get the default one.
    role_attribute_strict: true,
  };
  return { "grafana.ini": { "auth.generic_oauth": oauth } };
}
