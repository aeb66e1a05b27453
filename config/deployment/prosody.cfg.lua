-- Prosody 0.12 for one plant. `plantwright secrets` fills the data folder with the accounts and the certificate.
local data = ENV_XMPP_DATA or "/var/lib/prosody"

data_path = data
certificates = data
ssl = { certificate = data .. "/server.crt", key = data .. "/server.key", protocol = "tlsv1_2+" }
log = { warn = "*console" }

interfaces = { ENV_XMPP_INTERFACE or "127.0.0.1" }
c2s_ports = { tonumber(ENV_XMPP_PORT or "5222") }
network_settings = { nagle = false }
network_default_read_size = 65536 -- it rests a millisecond after each read, which slows large bodies

c2s_require_encryption = true
authentication = "internal_hashed"
allow_registration = false

modules_enabled = { "tls", "saslauth", "roster", "disco", "ping" }
-- No other server is spoken to. Agents repeat what gets lost, so mail kept for an absent one would only fill the disk.
modules_disabled = { "s2s", "s2s_auth_certs", "offline" }

VirtualHost(ENV_XMPP_DOMAIN or "plant.internal")
