using System.Text.Json.Nodes;

namespace MarNode.TestSupport;

/// <summary>
/// OpenLDAP over TLS on loopback. Ada is in the group "admins", Rita in "reviewers" and "viewers", Vera in "viewers", and
/// Nora in none. Dora is an admin whose account is disabled as Active Directory does it. A password is the name and "-pw".
/// </summary>
public sealed class Slapd : IAsyncDisposable
{
    public const string Root = "dc=example,dc=org";

    private const string Manager = $"cn=manager,{Root}";

    private readonly TempFolder _folder = new();
    private readonly int _port = Loopback.FreePort();
    private readonly int _plainPort = Loopback.FreePort();
    private PeerProcess? _process;

    /// <summary>The section Dashboard:Ldap for it.</summary>
    public JsonObject Settings => new()
    {
        ["Url"] = $"ldaps://127.0.0.1:{_port}",
        ["BindDn"] = Manager,
        ["BindPassword"] = "s3cret",
        ["BaseDn"] = Root,
        ["TrustedCertificatesDirectory"] = _folder["trusted"],
        ["Roles"] = new JsonObject
        {
            ["Admin"] = new JsonArray($"cn=absent,{Root}", $"CN=Admins, {Root}"),
            ["Reviewer"] = $"cn=reviewers,{Root}",
            ["Viewer"] = $"cn=viewers,{Root}",
        },
    };

    public static string Dn(string user) => $"cn={user} (CT)\\, Example,{Root}";

    public static async Task<Slapd> StartAsync()
    {
        var (program, slapd) = (Require.Program("slapd", "slapd"), new Slapd());
        var folder = slapd._folder;
        using var authority = new TestCertificates(folder.Path);
        var own = authority.Issue("directory");
        File.Copy(authority.Authority, Path.Combine(Directory.CreateDirectory(folder["trusted"]).FullName, "authority.pem"));
        (await ProcessResult.RunAsync(Require.Program("openssl", "openssl"), "rehash", folder["trusted"])).Succeeded();
        await File.WriteAllTextAsync(folder["slapd.conf"], $"""
            include /etc/ldap/schema/core.schema
            attributetype ( 1.2.840.113556.1.4.8 NAME 'userAccountControl' SYNTAX 1.3.6.1.4.1.1466.115.121.1.27 )
            moduleload back_mdb
            allow bind_anon_dn
            TLSCertificateFile {own.Certificate}
            TLSCertificateKeyFile {own.Key}
            database mdb
            directory {folder.Path}
            suffix {Root}
            rootdn {Manager}
            rootpw s3cret
            access to * by anonymous auth
            """);
        string[] entries =
        [
            $"dn: {Root}\nobjectClass: organization\nobjectClass: dcObject\no: example",
            Person("ada"), Person("rita"), Person("vera"), Person("nora"), Person("dora", control: 514),
            Group("admins", "ada", "dora"), Group("reviewers", "rita", "dora"), Group("viewers", "vera", "rita"),
        ];
        await File.WriteAllTextAsync(folder["entries.ldif"], string.Join("\n\n", entries) + "\n");
        (await ProcessResult.RunAsync(program, "-T", "add", "-f", folder["slapd.conf"], "-l", folder["entries.ldif"])).Succeeded();
        var addresses = $"ldaps://127.0.0.1:{slapd._port} ldap://127.0.0.1:{slapd._plainPort}";
        slapd._process = await PeerProcess.StartAsync(program, ["-d", "0", "-f", folder["slapd.conf"], "-h", addresses], slapd._port, slapd._plainPort);
        return slapd;
    }

    public async Task ChangeAsync(string ldif)
    {
        await File.WriteAllTextAsync(_folder["change.ldif"], ldif + "\n");
        var program = Require.Program("ldapmodify", "ldap-utils");
        (await ProcessResult.RunAsync(program, "-x", "-H", $"ldap://127.0.0.1:{_plainPort}", "-D", Manager, "-w", "s3cret", "-f", _folder["change.ldif"])).Succeeded();
    }

    public ValueTask StopAsync() => Interlocked.Exchange(ref _process, null)?.DisposeAsync() ?? ValueTask.CompletedTask;

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        _folder.Dispose();
    }

    private static string Person(string name, int control = 512) =>
        $"dn: {Dn(name)}\nobjectClass: person\nobjectClass: extensibleObject\nsn: {name}\nuid: {name}\n"
        + $"userPassword: {name}-pw\nuserAccountControl: {control}";

    private static string Group(string name, params string[] members) =>
        $"dn: cn={name},{Root}\nobjectClass: groupOfNames{string.Concat(members.Select(member => $"\nmember: {Dn(member)}"))}";
}
