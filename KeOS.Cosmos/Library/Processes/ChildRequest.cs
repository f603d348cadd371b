namespace KeOS.Cosmos.Library;

/// <summary>What <c>Process.Start</c> asks for.</summary>
/// <param name="Path">The program's file.</param>
/// <param name="Arguments">Its own name comes first.</param>
/// <param name="Environment">Each variable as NAME=VALUE.</param>
/// <param name="Directory">Its working directory, or null for the kernel's.</param>
/// <param name="IsRedirected">For each standard descriptor, whether it is to be a pipe.</param>
internal sealed record ChildRequest(
    string Path, string[] Arguments, string[] Environment, string? Directory, bool[] IsRedirected);
