namespace KeOS.Cosmos.Shell;

/// <summary>One stage of a pipeline. Its words are expanded only when it runs, so that $? is fresh.</summary>
internal sealed record SimpleCommand(List<string> Assignments, List<string> Words, List<Redirection> Redirections);
