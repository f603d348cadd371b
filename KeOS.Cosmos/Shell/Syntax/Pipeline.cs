namespace KeOS.Cosmos.Shell;

/// <summary>
/// Commands joined by pipes, with the operator before them: And, Or, or Semicolon for a chain's first.
/// </summary>
internal sealed record Pipeline(TokenKind Condition, List<SimpleCommand> Commands)
{
    public bool RunsAfter(int status) => Condition != (status == 0 ? TokenKind.Or : TokenKind.And);
}
