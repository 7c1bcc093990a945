using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Akka.Remote.Transport.DotNetty;

namespace Dfo.Cluster.Network;

/// <summary>A node's certificate, and the one authority that it trusts. The machine's own authorities do not count.</summary>
internal sealed class Credentials(Role role, X509Certificate2 own, X509Certificate2 authority)
{
    public const string AuthorityFile = "authority.pem";

    /// <summary>Reads a folder that <see cref="Certificates.Create"/> has filled; none gives null.</summary>
    public static Credentials? Load(string? folder, Role role)
    {
        if (folder is null)
        {
            return null;
        }

        try
        {
            using var read = X509Certificate2.CreateFromPemFile(Path.Combine(folder, role.FileName));
            var authority = X509Certificate2.CreateFromPem(File.ReadAllText(Path.Combine(folder, AuthorityFile)));

            // Windows cannot use a key for TLS that was read from PEM.
#if NET9_0_OR_GREATER
            var own = X509CertificateLoader.LoadPkcs12(read.Export(X509ContentType.Pkcs12), null);
#else
            var own = new X509Certificate2(read.Export(X509ContentType.Pkcs12));
#endif
            return Fault(own, role, authority) is { } fault
                ? throw new CryptographicException($"{role.FileName} {fault}")
                : new Credentials(role, own, authority);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or CryptographicException)
        {
            throw new ArgumentException($"the certificates in '{folder}' cannot be used: {error.Message}", error);
        }
    }

    /// <summary>Mutual TLS that admits only the other role. Each refusal is told, with the peer's address and the cause.</summary>
    public DotNettySslSetup Tls(Action<string, string> refused) => new(
        own,
        suppressValidation: false,
        requireMutualAuthentication: true,
        (certificate, _, peer, _, _) =>
        {
            var fault = certificate is null ? "is missing" : Fault(certificate, role.Peer, authority);
            if (fault is not null)
            {
                refused(peer, $"its certificate {fault}");
            }

            return fault is null;
        });

    private static string? Fault(X509Certificate2 certificate, Role holder, X509Certificate2 authority)
    {
        using var chain = new X509Chain();
        chain.ChainPolicy.TrustMode = X509ChainTrustMode.CustomRootTrust;
        chain.ChainPolicy.CustomTrustStore.Add(authority);
        chain.ChainPolicy.RevocationMode = X509RevocationMode.NoCheck;
        chain.ChainPolicy.DisableCertificateDownloads = true;
        if (chain.Build(certificate))
        {
            return certificate.Subject == holder.Subject ? null : $"is not that of a {holder.Name}";
        }

        return chain.ChainStatus.All(status => status.Status == X509ChainStatusFlags.NotTimeValid)
            ? "has expired or is not yet valid"
            : $"is not from the same set as {AuthorityFile}";
    }
}
