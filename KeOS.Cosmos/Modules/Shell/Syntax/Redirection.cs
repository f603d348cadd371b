namespace KeOS.Cosmos.Shell;

/// <summary>Gives descriptor 0, 1 or 2 a file, or with the operator <c>&gt;&amp;</c> another descriptor's.</summary>
internal sealed record Redirection(int Descriptor, string Operator, string Target)
{
    /// <summary>A redirection's token without the descriptor's number.</summary>
    public static string OperatorOf(string token) => token[token.AsSpan().IndexOfAnyExceptInRange('0', '9')..];
}
