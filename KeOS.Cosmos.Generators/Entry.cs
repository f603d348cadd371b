using Microsoft.CodeAnalysis;

namespace KeOS.Cosmos.Generators;

/// <summary>What one attributed method yields: a line of generated code, or the reason why it cannot be used.</summary>
internal readonly struct Entry
{
    private static readonly DiagnosticDescriptor s_unusable = new(
        "KEOS001", "The kernel cannot call this method", "'{0}' {1}", "KeOS", DiagnosticSeverity.Error, true);

    private Entry(string? code, Diagnostic? problem)
    {
        Code = code;
        Problem = problem;
    }

    public string? Code { get; }

    public Diagnostic? Problem { get; }

    public static Entry Of(string code) => new(code, null);

    public static Entry Refuse(IMethodSymbol method, string reason) =>
        new(null, Diagnostic.Create(s_unusable, method.Locations[0], method.Name, reason));
}
