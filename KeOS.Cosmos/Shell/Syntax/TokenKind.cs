namespace KeOS.Cosmos.Shell;

internal enum TokenKind
{
    Word,

    /// <summary>One of <c>&lt; &gt; &gt;&gt; &gt;&amp;</c>, perhaps after a descriptor's number.</summary>
    Redirection,

    Pipe,
    And,
    Or,
    Semicolon,
    Background,
    End,
}
