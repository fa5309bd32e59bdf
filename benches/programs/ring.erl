%% The twin of ring.creol.
%% erlc ring.erl && erl +S 1 -noshell -run ring main 10000 3000000
-module(ring).
-export([main/1]).

main([Size, Hops]) ->
    Last = spawn(fun() -> receive {link, Next} -> serve(Next) end end),
    First = build(Last, list_to_integer(Size) - 1),
    Last ! {link, First},
    First ! {pass, list_to_integer(Hops)}.

build(First, 0) -> First;
build(First, More) -> build(spawn(fun() -> serve(First) end), More - 1).

serve(Next) ->
    receive
        {pass, 0} -> io:format("0~n"), halt();
        {pass, Hops} -> Next ! {pass, Hops - 1}
    end,
    serve(Next).
