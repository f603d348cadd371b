using Mono.Cecil;
using Mono.Cecil.Cil;

namespace KeOS.Cosmos.Sdk.Plugs;

/// <summary>
/// <c>HttpClient</c> chooses at run time whether it needs TLS, Kerberos or Brotli, so any use of it would fail the
/// build for want of them. Instead, the private methods that lead there are made to throw.
/// </summary>
internal static class HttpWithoutTls
{
    public const string Assembly = "System.Net.Http";

    private const string Tls = "TLS, so it cannot use https";

    private static readonly (string Type, string Method, string Lack)[] s_refusals =
    [
        ("System.Net.Http.ConnectHelper", "EstablishSslConnectionAsync", Tls),
        ("System.Net.Security.CertificateHelper", "GetEligibleClientCertificate", Tls),
        ("System.Net.Http.AuthenticationHelper", "SendWithNtAuthAsync", "NTLM or Kerberos"),
        ("System.Net.Http.DecompressionHandler/BrotliDecompressedContent", "GetDecompressedStream", "Brotli"),
    ];

    public static void Apply(ModuleDefinition http)
    {
        var exception =
            new TypeReference("System", nameof(PlatformNotSupportedException), http, http.TypeSystem.CoreLibrary);
        var constructor = new MethodReference(".ctor", http.TypeSystem.Void, exception) { HasThis = true };
        constructor.Parameters.Add(new ParameterDefinition(http.TypeSystem.String));
        foreach ((string type, string name, string lack) in s_refusals)
        {
            foreach (ILProcessor code in Empty(http.GetType(type), name))
            {
                code.Emit(OpCodes.Ldstr, $"This kernel has no {lack}.");
                code.Emit(OpCodes.Newobj, constructor);
                code.Emit(OpCodes.Throw);
            }
        }

        // It watches the interfaces only to forget which servers have offered HTTP/3.
        Empty(http.GetType("System.Net.Http.HttpConnectionPoolManager"), "StartMonitoringNetworkChanges")
            .Single().Emit(OpCodes.Ret);
    }

    private static IEnumerable<ILProcessor> Empty(TypeDefinition type, string name) =>
        type.Methods.Where(method => method.Name == name)
            .Select(method => (method.Body = new MethodBody(method)).GetILProcessor());
}
