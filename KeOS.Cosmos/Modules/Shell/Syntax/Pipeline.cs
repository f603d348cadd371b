namespace KeOS.Cosmos.Shell;

/// <summary>
/// Commands joined by pipes, with the operator before them: And, Or, or Semicolon for a chain's first.
/// </summary>
internal sealed record Pipeline(TokenKind Condition, List<SimpleCommand> Commands)
{
    /// <summary>Whether it is a plain <c>echo</c>, which can change nothing.</summary>
    public bool OnlyPrints => Commands is [{ Words: ["echo", ..], Redirections: [] }];

    public bool RunsAfter(int status) => Condition != (status == 0 ? TokenKind.Or : TokenKind.And);
}
