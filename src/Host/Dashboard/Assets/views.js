// Each kind of model brings scripts that add a class to this table, under the kind's name. Such a view has:
//   constructor(layout, service)  the service has get(route, query), post(route, body, query) and now(); null in a saved report
//   main, side                    lists of elements, for the wide column and the narrow one
//   figures                       optional: elements for the top row, before the solver's figures
//   query                         optional: the parameters with which the next solution is fetched
//   leastRest                     optional: the fewest milliseconds from one solution to the fetch of the next
//   show(solution, history)       called for each solution that is fetched; it may be asynchronous
//   press(event)                  optional: called for each key that is pressed, once a solution is shown
// All scripts are joined into one module, so their top-level names must differ.
const VIEWS = {};
