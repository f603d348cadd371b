namespace KeOS.Cosmos.Shell;

/// <summary>Pipelines joined by &amp;&amp; and ||, which go to the background as one.</summary>
internal sealed record Chain(List<Pipeline> Pipelines, bool IsBackground, string Text);
